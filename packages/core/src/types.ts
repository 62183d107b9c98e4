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
  /** Only the first so many arguments tell calls apart, and reach `key` and other callbacks. `fn` gets all. Default: all. */
  maxArgs?: number;
  /** One value that stands for the arguments. Called once per call, before `fn`. Default: the arguments themselves. */
  key?: (this: ThisParameterType<F>, ...args: Parameters<F>) => unknown;
  /** Replaces the comparison of arguments or, beside `key`, confirms the entry that it found. Default: `sameArgs`. */
  equals?: (newArgs: Parameters<F>, storedArgs: Parameters<F>) => boolean;
  /** Gives each caller its own copy of a result, or of a promise's value, as `structuredClone` or `replay` does. Default: all share it. */
  copy?: (value: Awaited<ReturnType<F>>) => Awaited<ReturnType<F>>;
  /** If a new result passes against the one it replaces, or else the latest, that one is kept. Default: the new one is. */
  sameResult?: (previous: Awaited<ReturnType<F>>, next: Awaited<ReturnType<F>>) => boolean;
  /** Makes the function a member of a group, from `memokit/group`. Default: none. */
  group?: AnyGroup;
  /** The `this` that `fn` always runs with. Default: the caller's. */
  context?: ThisParameterType<F> | null;
  /** Keep rejected promises. Default: `false`. */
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

/** What a function from `memokit/lite` can be asked to do. */
export interface LiteControls<F extends AnyFunction> {
  /** Forgets every entry. */
  clear(): void;
  /** Forgets the entry for these arguments, and tells whether there was one. */
  delete(...args: Parameters<F>): boolean;
  /** Whether these arguments have an entry. Does not count as a use. */
  has(...args: Parameters<F>): boolean;
}

/** What every memoized function can be asked to do. */
export interface Controls<F extends AnyFunction> extends LiteControls<F> {
  /** The stored result for these arguments, if any. Does not count as a use. */
  peek(...args: Parameters<F>): ReturnType<F> | undefined;
  /** Stores a result, valid for any `this`. */
  set(args: Readonly<Parameters<F>>, value: ReturnType<F>): void;
  /** The number of entries. */
  size(): number;
}

/** `F` with its signatures intact, and the controls. */
export type Memoized<F extends AnyFunction> = F & Controls<F>;

/** A function memoized on `weakCache()`, which has no `size()`. */
export type UncountedMemoized<F extends AnyFunction> = F & Omit<Controls<F>, 'size'>;

/** Lets the type of a `context` be inferred, which tells that there is one. */
export interface WithContext<Context> {
  context?: Context;
}

/** With a `context`, a function that declares its `this` can be called without one. In an intersection it
 * must come first, as TypeScript drops the later of two signatures that differ only in `this`.
 */
export type Bound<F extends AnyFunction, Context> = unknown extends Context
  ? unknown
  : unknown extends ThisParameterType<F>
    ? unknown
    : OmitThisParameter<F>;
