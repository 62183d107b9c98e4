import type { Args, RemovalReason } from './cache';
import { sameArgs } from './equality';
import { createKernel, type Equals, type Find } from './kernel';
import { aBoolean, aFunction, check, type Rules } from './options';
import { isNativePromise, watch } from './promises';
import type { Call, Callable, EngineCache, Serves, Stored } from './seam';
import type { AnyFunction, EngineOptions } from './types';

export const callRules: Rules = {
  key: aFunction,
  equals: aFunction,
  context: ['a value', () => true],
  cacheRejections: aBoolean,
};

/**
 * A link in the log of invalidations, whose last link is always empty. Links point forward, so a past
 * invalidation lives only while a computation older than it runs.
 */
export interface Invalidation {
  covers?: (entry: Call) => unknown;
  next?: Invalidation;
}

/** The owner of an entry that is valid for any `this`. */
export const ANYONE = {};
const MINUS_ZERO = {};

const serves: Serves = (owner, self) => owner === self || owner === ANYONE;

/** What the engine gives its kernel. `memoizeAsync` brings a kernel of its own. */
export type KernelParts = Parameters<typeof createKernel<Invalidation>>;

/** Puts the rules for `key`, `equals`, `context` and promises, and the controls, on the kernel. */
export function createEngine<Result>(
  fn: AnyFunction,
  options: EngineOptions,
  cache: EngineCache,
  kernel: (...parts: KernelParts) => Callable = createKernel,
): Result {
  check('fn', fn, aFunction);
  const { key: keyFn, context, cacheRejections } = options;
  const equals = options.equals as Equals | undefined;
  const scans = equals && !keyFn;
  const isBound = context !== undefined;
  const log = { latest: {} as Invalidation };

  /** Keeps the covered computations that are under way from storing their results. */
  const invalidate = (covers: Invalidation['covers']): void => {
    log.latest.covers = covers;
    log.latest = log.latest.next = {};
  };

  const confirms = (entry: Stored | undefined, args: Args) => entry && (!equals || equals(args, entry.args!));

  // Only `equals` may call 0 and -0 the same, so under it their entries must not replace each other.
  const keyOf = (self: unknown, args: Args): Args =>
    keyFn
      ? [(keyFn as Callable).apply(isBound ? context : self, args as unknown[])]
      : scans
        ? args.map((arg) => (Object.is(arg, -0) ? MINUS_ZERO : arg))
        : args;

  const find: Find = (self, args, key) => {
    const answers = (entry: Stored | undefined) => entry && serves(entry.owner, self) && confirms(entry, args);
    const entry = scans ? cache.find!(answers) : cache.get(key);
    // A scan counts no use, so its find is fetched once more.
    return scans ? entry && cache.get(entry.key as Args) : answers(entry) ? entry : undefined;
  };

  /** Every entry for these arguments, whoever computed it, and their key. No use is counted. */
  const locate = (self: unknown, args: Args) => {
    // `f.has(1)` has `f` as its `this`, which means nothing to `key`; `f.has.call(service, 1)` does.
    const key = keyOf(self === memoized ? undefined : self, args);
    const entries: Stored[] = [];
    const collect = (entry: Stored | undefined) => void (confirms(entry, args) && entries.push(entry!));
    if (scans) cache.find!(collect);
    else collect(cache.peek(key));
    return [entries, key] as const;
  };

  const remove = (self: unknown, args: Args, reason: RemovalReason) => {
    const found = locate(self, args);
    const [entries, key] = found;
    invalidate((entry) => (scans || sameArgs(key, entry.key)) && confirms(entry, args));
    for (const entry of entries) cache.delete(scans ? (entry.key as Args) : key, reason);
    return found;
  };

  const store = (entry: Call, since: Invalidation): unknown => {
    for (; since.next; since = since.next) {
      if (since.covers!(entry)) return entry.value;
    }
    if (isNativePromise(entry.value as object)) {
      const watched = watch(cache, entry, cacheRejections);
      // A promise that is given to `set` stays its giver's to handle.
      if (entry.owner === ANYONE) watched.catch(() => {});
      else entry.value = watched;
    }
    if (isBound) entry.owner = ANYONE;
    if (!equals && !cache.readsArgs) entry.args = undefined;
    cache.set(entry.key, entry);
    return entry.value;
  };

  const memoized = kernel(
    isBound ? fn.bind(context) : fn,
    cache.hitPath,
    serves,
    store,
    log,
    keyFn || equals || !cache.hitPath ? find : undefined,
    keyOf,
  );

  return Object.assign(
    // `namedAs`, spelled out: calling it takes `memoizeLru` over its byte budget.
    Object.defineProperties(memoized, { name: { value: fn.name }, length: { value: fn.length } }),
    fn,
    {
      clear(): void {
        invalidate(() => true);
        cache.clear();
      },
      delete(...args: Args) {
        return !!remove(this, args, 'deleted')[0][0];
      },
      has(...args: Args) {
        return !!locate(this, args)[0][0];
      },
      peek(...args: Args) {
        return locate(this, args)[0][0]?.value;
      },
      set(args: Args, value: unknown): void {
        check('args', args, ['an array', Array.isArray]);
        args = [...args];
        store({ value, owner: ANYONE, key: remove(this, args, 'replaced')[1], args }, {});
      },
    },
    cache.size && { size: cache.size },
  ) as Result;
}
