import type { Callable } from '@memokit/core';
import type { Tracking } from '../dependencies/tracking';
import type { Legacy } from '../entry/legacy';
import type { Reading } from '../entry/reading';
import type { Settings } from '../settings';
import type { Backoffs } from './backoffs';
import type { MemoryTier } from './memory-tier';
import type { PersistedRuns } from './persisted-runs';
import type { Storing } from './storing';

/** The parts that the calls and the controls of one function share. */
export interface Environment {
  readonly fn: Callable;
  readonly settings: Settings;
  readonly reading: Reading;
  readonly storing: Storing;
  readonly runs: PersistedRuns;
  readonly backoffs: Backoffs;
  /** With `memory`. */
  readonly memory: MemoryTier | undefined;
  /** With tags or a group. */
  readonly tracking: Tracking | undefined;
  /** With `readLegacy`. */
  readonly legacy: Legacy | undefined;
}
