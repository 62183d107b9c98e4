import type { Callable } from '@memokit/core';
import type { Tracking } from '../dependencies/trace';
import type { Found, Reading } from '../entry/reading';
import type { Settings } from '../settings';
import type { Backoffs } from './backoffs';
import type { LocatedCall } from './located-call';
import type { MemoryTier } from './memory-tier';
import type { PersistedRun } from './persisted-run';
import type { PersistedRuns } from './persisted-runs';
import type { SourceWatch } from './source-watch';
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
  /** On Node, outside production. */
  readonly watch: SourceWatch | undefined;
}

/** One function's entries from persistent-memoize 0.0.3, which only Node can read. */
export interface Legacy {
  /** Looks for a usable old entry for the run. Stores that entry in the current format, and returns it. */
  carryOver(env: Environment, run: PersistedRun): Promise<Found | undefined>;
  /** Marks one call's old entry, or all old entries, as invalid. They stay in the store, and must not be read again. */
  retire(located?: LocatedCall): Promise<void>;
}
