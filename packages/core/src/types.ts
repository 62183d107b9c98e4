import type { Args, CacheRecipe } from './cache/cache';

// `any` is the only parameter type that every function satisfies while `Parameters` stays usable.
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type AnyFunction = (this: any, ...args: any[]) => any;

export type Callable = (this: unknown, ...args: unknown[]) => unknown;

export type Equals = (newArgs: Args, storedArgs: Args) => boolean;

/** What `createGroup` gives. */
export interface AnyGroup {
  dependsOn(...tags: string[]): void;
  invalidateTag(tag: string): Promise<void>;
}

/** The options that decide which calls are the same, and what their callers get. */
export interface CallOptions<F extends AnyFunction> {
  /**
   * How many of the first arguments identify a call. `key` and the other callbacks get only those arguments, but `fn`
   * still gets every argument. Default: all.
   */
  maxArgs?: number;
  /**
   * Returns the cache key for a call's arguments. Called once per call, before `fn`. Default: the arguments themselves.
   */
  key?: (this: ThisParameterType<F>, ...args: Parameters<F>) => unknown;
  /**
   * Decides whether two lists of arguments are the same. If you also pass `key`, `equals` only confirms the entry that
   * `key` found. Default: `sameArgs`.
   */
  equals?: (newArgs: Parameters<F>, storedArgs: Parameters<F>) => boolean;
  /**
   * Gives each caller its own copy of a result, or of a promise's value. Pass `structuredClone` or `replay`, for
   * example. Default: all callers share one value.
   */
  copy?: (value: Awaited<ReturnType<F>>) => Awaited<ReturnType<F>>;
  /**
   * If `sameResult(previous, next)` is true, `previous` is kept and returned, so its identity does not change. Default:
   * the new result is always kept.
   *
   * Warning: `previous` may be the result for **other arguments**. The result that is being replaced is tried first,
   * and then the function's latest result for any key. So compare everything that matters: `(a, b) => a.rev === b.rev`
   * can return another record that has the same `rev`.
   */
  sameResult?: (previous: Awaited<ReturnType<F>>, next: Awaited<ReturnType<F>>) => boolean;
  /** Makes the function a member of a group, from `memokit/group`. Default: none. */
  group?: AnyGroup;
  /** The `this` that `fn` always runs with. Default: the caller's. */
  context?: ThisParameterType<F> | null;
  /** Whether to keep a rejected promise, so that later calls get the same rejection. Default: `false`. */
  cacheRejections?: boolean;
}

/** The options of `memoize`. */
export interface MemoizeOptions<F extends AnyFunction> extends CallOptions<F> {
  /** Where results are kept. Default: `mapCache()`. */
  cache?: CacheRecipe<Parameters<F>, ReturnType<F>>;
}

/** `CallOptions` as the layers see them, whatever the function. */
export interface CallSettings {
  group?: unknown;
  maxArgs?: number | undefined;
  copy?: AnyFunction | undefined;
  sameResult?: AnyFunction | undefined;
  key?: AnyFunction | undefined;
  equals?: AnyFunction | undefined;
  context?: unknown;
  cacheRejections?: boolean | undefined;
}

/** The methods of a function that is memoized by `memokit/lite`. */
export interface LiteControls<F extends AnyFunction> {
  /** Forgets every entry. */
  clear(): void;
  /** Forgets the entry for these arguments, and tells whether there was one. */
  delete(...args: Parameters<F>): boolean;
  /** Whether these arguments have an entry. Asking does not mark the entry as recently used. */
  has(...args: Parameters<F>): boolean;
}

/** The methods that read and change a memoized function's cache. */
export interface Controls<F extends AnyFunction> extends LiteControls<F> {
  /** The stored result for these arguments, if any. It does not run the function or mark the entry as recently used. */
  peek(...args: Parameters<F>): ReturnType<F> | undefined;
  /** Stores a result, valid for any `this`. */
  set(args: Readonly<Parameters<F>>, value: ReturnType<F>): void;
  /** The number of entries. */
  size(): number;
}

/** A memoized function. It is called like `F`, and also has methods such as `clear` and `delete`. */
export type Memoized<F extends AnyFunction> = F & Controls<F>;

/** A function memoized on `weakCache()`, which has no `size()`. */
export type UncountedMemoized<F extends AnyFunction> = F & Omit<Controls<F>, 'size'>;

/** Lets TypeScript infer the type of `context`, so that `Bound` can tell whether a context was given. */
export interface WithContext<Context> {
  context?: Context;
}

/**
 * With a `context`, a function that declares its `this` can be called without a `this`. Put `Bound` first in an
 * intersection, as TypeScript drops the later of two signatures that differ only in `this`.
 */
export type Bound<F extends AnyFunction, Context> = unknown extends Context
  ? unknown
  : unknown extends ThisParameterType<F>
    ? unknown
    : OmitThisParameter<F>;
