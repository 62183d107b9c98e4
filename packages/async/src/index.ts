export { backOff, createFreshness, freshnessRules, type Backoff, type FreshnessOptions } from './freshness';
export { asyncRules, aTimeout, memoizeAsync } from './memoize-async';
export { startTimeout } from './timeout';
export type { AsyncControls, AsyncMemoized, AsyncOptions, Promised, Stats, Value } from './types';
