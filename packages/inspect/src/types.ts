import type { AsyncSettings } from '@memokit/async';
import type { AnyFunction, CallSettings, MemoizeOptions } from '@memokit/core';

/** The options that `inspect` adds to those of `memoize` or `memoizeAsync`. */
export interface InspectionOptions {
  /** The share of hits, from 0 to 1, to compute again and compare. Default: `0`. */
  verify?: number;
  /** How many of the most recently used keys to track, as hashes. Default: `100_000`. */
  maxTracked?: number;
  /** Put the arguments of a few telling calls in the report. Default: `false`. */
  showArguments?: boolean;
}

/** The options of `memoize`, and those of the inspection. */
export interface InspectOptions<F extends AnyFunction> extends MemoizeOptions<F>, InspectionOptions {}

/** Options that have none of those which only `memoizeAsync` takes. */
export type WithoutAsyncOptions = { [Name in Exclude<keyof AsyncSettings, keyof CallSettings | 'cache'>]?: never };

/** The options of `inspect`, whatever the function and the engine. */
export interface InspectSettings extends AsyncSettings, InspectionOptions {}

/** Misses by cause. */
export interface Misses {
  newArguments: number;
  /** An argument had the structure of an earlier one, but was a new object. */
  newObject: number;
  evicted: number;
  expired: number;
  invalidated: number;
  anotherThis: number;
  /** The last run for these arguments threw or rejected. */
  failed: number;
  /** `shouldCache` said no to the last value. Only with the options of `memoizeAsync`. */
  declined?: number;
}

/** What happens only to a function with the options of `memoizeAsync`. */
export interface AsyncCounts {
  /** Hits that waited for a run in progress. */
  joined: number;
  /** Calls that got a value past its `maxAge`. */
  stale: number;
  /** Runs of the function, refreshes included. */
  runs: number;
  /** Runs that `staleWhileRevalidate` started. */
  backgroundRefreshes: number;
  /** Runs that failed or timed out. */
  failures: number;
  /** The failures that were timeouts. */
  timeouts: number;
}

/** What `verify` found: how many hits were computed again, and how many differed, by cause. */
export interface Verification {
  checked: number;
  impure: number;
  /** As `impure`, where older results are allowed: by `maxAge`, `tags`, a `ttlCache` or a `requestCache`. */
  stale: number;
  mutatedArgument: number;
  /** A caller changed the cached value. */
  mutatedResult: number;
  /** `key`, `equals` or `maxArgs` took two calls for the same, whose results are not. */
  confusedCalls: number;
}

export interface Advice {
  kind:
    | 'keep'
    | 'wait'
    | 'remove'
    | 'key'
    | 'max'
    | 'cache'
    | 'maxAge'
    | 'this'
    | 'copy'
    | 'maxArgs'
    | 'errorMaxAge'
    | 'timeout';
  text: string;
  /** The source text of options to add, if that is the remedy. A callback that the cache has stands there by its option's name. */
  options?: string;
}

/** All that a report says. */
export interface Findings {
  name: string;
  calls: number;
  hits: number;
  hitRate: number;
  misses: Misses;
  /** Only with the options of `memoizeAsync`. */
  async?: AsyncCounts;
  /** By position, such as `args[1]`: how often it was a new object, and how often mutated. */
  newObjects: Record<string, number>;
  mutations: Record<string, number>;
  verification: Verification;
  /** Estimates, in milliseconds: what the hits would have cost, and what look-ups and keys did. */
  savedMs: number;
  spentMs: number;
  /** The number of entries, if the cache can tell. */
  size: number | undefined;
  /** Points of `hitRateAt`. */
  curve: { max: number; hitRate: number }[];
  /** Set if there were more keys than `maxTracked`. Beyond this size, `hitRateAt` is a lower bound. */
  exactUpTo: number | undefined;
  /** Empty without `showArguments`. */
  examples: { cause: string; args: string }[];
  advice: Advice;
}

/** What `report()` returns: hits, misses and advice. It is plain data, with three methods that are not enumerable. */
export interface Report extends Findings {
  /** The hit rate, from 0 to 1, that an LRU of `max` entries would have had on these calls. */
  hitRateAt(max: number): number;
  /** The report as text. */
  toString(): string;
  /** The report as a self-contained HTML page, with the hit-rate curve. */
  toHTML(): string;
}

export interface Reporting {
  /** What has been seen so far. */
  report(): Report;
}
