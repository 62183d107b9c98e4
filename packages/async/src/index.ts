export { createAsyncControls } from './async-controls';
export { AsyncEngine } from './async-engine';
export { isWorkerd } from './background';
export { batched, type BatchOptions } from './batching/batched';
export { batching, type BatchReads, type Cohort } from './batching/batching';
export { backOff, Freshness, freshnessRules, type Backoff, type FreshnessOptions, type Verdict } from './freshness';
export type { Terms } from './terms';
export type { AsyncJoinable, AsyncMember, MemberParts, TrackedRun } from './membership';
export { asyncAdvice, asyncRules, aTimeout, memoizeAsync } from './memoize-async';
export { LateCall } from './late-call';
export type { AsyncMonitor } from './monitor';
export type { AsyncEntry, Run } from './run';
export { nameOf } from './name-of';
export { patienceBeside, RunLifetime } from './run-lifetime';
export { TagHistory } from './tag-history';
export { LONGEST_DELAY, startTimeout, timeoutError } from './timeout';
export type {
  AsyncControls,
  AsyncMemoized,
  AsyncOptions,
  AsyncSettings,
  ForeignOptions,
  GivenOptions,
  MoreCalls,
  Promised,
  Stats,
  UncountedAsyncMemoized,
  Value,
} from './types';
export type { LateRead } from './late-call';
