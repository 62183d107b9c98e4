import type { Clock } from '@memokit/core';
import type { Entries } from './entries';
import type { Freshness } from './freshness';
import type { AsyncMember } from './membership';
import type { AsyncMonitor } from './monitor';
import type { AsyncSettings, Stats } from './types';

/** What the classes of one async function share. */
export interface Environment {
  readonly settings: AsyncSettings;
  readonly entries: Entries;
  readonly freshness: Freshness;
  /** The function's `now`, which tells the age of a value. */
  readonly clock: Clock;
  /** Tells how long a run has taken, whatever the function's `now`. */
  readonly stopwatch: Clock;
  readonly stats: Stats;
  /** In a group. */
  readonly member: AsyncMember | undefined;
  /** Under `inspect`. */
  readonly monitor: AsyncMonitor | undefined;
}
