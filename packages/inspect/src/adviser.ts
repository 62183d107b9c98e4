import type { Callable, Traits } from '@memokit/core';
import type { Tally } from './tally';
import type { Advice, Findings, InspectSettings } from './types';

/** A cause of misses is worth a change from this share of the calls. */
export const NOTABLE = 0.1;

export type Facts = Omit<Findings, 'advice'>;

/** What advice needs beside the findings. */
export interface Situation {
  readonly fn: Callable;
  readonly settings: InspectSettings;
  readonly cache: Traits;
  readonly tally: Tally;
  /** The smallest LRU that comes within a point of the best hit rate, and its hit rate. */
  readonly enough: { max: number; hitRate: number };
}

/** Gives its advice, if that applies. */
export type Adviser = (facts: Facts, situation: Situation) => Advice | false;
