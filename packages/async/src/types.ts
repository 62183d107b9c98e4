import type { AnyFunction, Bound, WithContext, CacheRecipe, CallOptions, CallSettings, Recipe } from '@memokit/core';
import type { FreshnessOptions, FreshnessSettings } from './freshness';

export type Value<F extends AnyFunction> = Awaited<ReturnType<F>>;

/** As `Value`, but in generic code it is `V` rather than `Awaited<V>`. */
type Unwrapped<F> = F extends (...args: never) => Promise<infer V> ? V : never;

/** `F` itself if it returns a promise, so that generics and overloads survive. */
export type Promised<F extends AnyFunction> =
  ReturnType<F> extends Promise<unknown>
    ? F
    : (this: ThisParameterType<F>, ...args: Parameters<F>) => Promise<Value<F>>;

/** A list of parameters without a last `AbortSignal`, be that required or optional. */
type WithoutSignal<P extends unknown[]> = number extends P['length']
  ? P
  : Required<P> extends [...unknown[], infer Last]
    ? [NonNullable<Last>] extends [AbortSignal]
      ? [AbortSignal] extends [Last]
        ? 0 extends 1 & Last
          ? P
          : P extends [...infer Rest, unknown?]
            ? Rest
            : P
        : P
      : P
    : P;

/** The arguments that a control takes: a last `AbortSignal` may be left out. */
type KeyArgs<F extends AnyFunction> = Parameters<F> | WithoutSignal<Parameters<F>>;

/** `F` as `key` and the other callbacks see it: under `abortable`, without its signal. */
type Keyed<F extends AnyFunction, Abortable> = [Abortable] extends [true]
  ? (this: ThisParameterType<F>, ...args: WithoutSignal<Parameters<F>>) => ReturnType<F>
  : F;

/** Under `abortable`, a function that requires a signal can be called without one. */
type SignalOptional<F extends AnyFunction, Abortable> = [Abortable] extends [true]
  ? WithoutSignal<Parameters<F>> extends Parameters<F>
    ? unknown
    : Promised<Keyed<F, true>>
  : unknown;

/** Options of other libraries. None is accepted: each has a type that makes the compiler's error say what to use. */
export interface ForeignOptions<ForLifetime = 'use maxAge', ForBound = 'use cache: lruCache({ max })'> {
  /** @deprecated Not an option. See `maxAge`. */
  ttl?: ForLifetime;
  /** @deprecated Not an option. See `maxAge`. */
  staleTime?: ForLifetime;
  /** @deprecated Not an option. A bound belongs to the cache or the store. */
  max?: ForBound;
  /** @deprecated Not an option. A bound belongs to the cache or the store. */
  maxSize?: ForBound;
  /** @deprecated Not an option. See `key`. */
  cacheKey?: 'use key';
}

/** The options of `memoizeAsync`. */
export interface AsyncOptions<F extends AnyFunction> extends CallOptions<F>, FreshnessOptions<Parameters<F>, Value<F>> {
  /** Where results are kept. Default: `mapCache()`. */
  cache?: CacheRecipe<Parameters<F>, Promise<Value<F>>>;
  /**
   * Milliseconds for which a failure is kept, so that callers get the same rejected promise. React's `use()` needs
   * this, and it protects a failing service from repeated calls. Default: `0`.
   */
  errorMaxAge?: number;
  /** Milliseconds after which a call rejects with a `TimeoutError` and is forgotten. Default: no limit. */
  timeout?: number;
  /**
   * Lets a caller pass an `AbortSignal` as the last argument. The signal is not part of the key, and aborting rejects
   * only that caller. `fn` gets its own signal after its other arguments, which fires when every caller has aborted.
   * Default: `false`.
   */
  abortable?: boolean;
  /** Returns the tags by which `invalidateTag` finds a value. Default: no tags. */
  tags?: (value: Value<F>, args: Parameters<F>) => readonly string[];
  /** The clock, in milliseconds. Default: `performance.now()`. */
  now?: () => number;
}

/** The options as this layer sees them, whatever the function. */
export interface AsyncSettings extends CallSettings, FreshnessSettings {
  cache?: Recipe;
  errorMaxAge?: number;
  timeout?: number;
  abortable?: boolean;
  tags?: AnyFunction;
  now?: () => number;
}

/** Counts since the function was memoized. Each call is a hit or a miss. */
export interface Stats {
  /** Calls that were answered from the cache, or joined a computation. */
  hits: number;
  /** Calls that started a computation and waited for it. */
  misses: number;
  /** Calls that got a value past its `maxAge`. */
  stale: number;
  /** Computations started, refreshes included. */
  runs: number;
  /** Computations that failed or timed out. */
  failures: number;
  /** The milliseconds that the computations which have ended took, added up. */
  runTime: number;
}

/** The methods that read and change the cache of a function made by `memoizeAsync`. */
export interface AsyncControls<F extends AnyFunction> {
  /** Forgets every entry. */
  clear(): void;
  /** Forgets the entry for these arguments, and tells whether there was one. */
  delete(...args: KeyArgs<F>): boolean;
  /** Whether these arguments have an entry that is pending, or would be served at once. */
  has(...args: KeyArgs<F>): boolean;
  /** The promise for these arguments, if `has` is true for them. It starts no refresh. */
  peek(...args: KeyArgs<F>): Promise<Value<F>> | undefined;
  /** Stores a fresh value, valid for any `this`. */
  set(args: Readonly<KeyArgs<F>>, value: Value<F> | Promise<Value<F>> | Unwrapped<F>): void;
  /** The number of entries. */
  size(): number;
  /** Runs the function again. Other callers get the old value meanwhile, and also afterwards if the run fails. */
  refresh(...args: KeyArgs<F>): Promise<Value<F>>;
  /** Forgets the values with this tag, and tells how many there were. */
  invalidateTag(tag: string): number;
  /** Forgets the values that pass `test`, and tells how many there were. */
  deleteWhere(test: (args: Parameters<F>, value: Value<F>) => boolean): number;
  /** The counts of hits, misses and runs since the function was memoized. */
  stats(): Stats;
}

/** What `memoizeAsync` returns. It is called like `F`, always returns a promise, and has methods such as `refresh`. */
export type AsyncMemoized<F extends AnyFunction> = Promised<F> & AsyncControls<F>;

/** A function memoized on `weakCache()`, which has no `size()`. */
export type UncountedAsyncMemoized<F extends AnyFunction> = Promised<F> & Omit<AsyncControls<F>, 'size'>;

/** The options of `memoizeAsync`, in a form that shows whether they have `abortable` and `context`. */
export type GivenOptions<F extends AnyFunction, Abortable, Context> = Omit<AsyncOptions<Keyed<F, Abortable>>, 'cache'> &
  Pick<AsyncOptions<F>, 'cache'> & {
    abortable?: Abortable;
  } & WithContext<Context> &
  ForeignOptions;

/** The ways to call a function that these options add. */
export type MoreCalls<F extends AnyFunction, Abortable, Context> = SignalOptional<F, Abortable> &
  Bound<Promised<F>, Context> &
  ([Abortable] extends [true] ? Bound<Promised<Keyed<F, true>>, Context> : unknown);
