export { createAsyncControls } from './async-controls';
export { AsyncEngine } from './async-engine';
export { isWorkerd, keepAlive, patienceBeside } from './background';
export { batched, type BatchOptions } from './batching/batched';
export { batching, type BatchReads, type Cohort } from './batching/batching';
export { backOff, Freshness, freshnessRules, type Backoff, type FreshnessOptions, type Verdict } from './freshness';
export { asyncRules, aTimeout, memoizeAsync } from './memoize-async';
export { startTimeout, timeoutError } from './timeout';
export type { AsyncControls, AsyncMemoized, AsyncOptions, AsyncSettings, Promised, Stats, Value } from './types';
