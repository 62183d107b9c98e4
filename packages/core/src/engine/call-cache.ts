import type { HeldEntry } from '../cache/held-entry';
import type { Args } from '../cache/cache';
import { comparisonBy } from '../options/comparison';
import { runCopy, type Closer, type Copier, type Copy } from './copying';
import { storeEntry } from '../cache/entry-args';
import { resolvedValueOf } from '../cache/settlement';
import { MOVED_ON } from './shared-values';
import { isObject, same, sameArgs } from '../rules/equality';
import { InvalidationLog, isInvalidated } from '../rules/invalidation-log';
import type { Watcher } from './membership';
import { type Guard, type OnStored, type OpenCache, type Traits } from '../cache/open-cache';
import type { Match } from '../cache/slots';
import { ANYONE, serves } from '../rules/owner';
import { isNativePromise } from '../rules/native-promise';
import { removeValue } from '../cache/remove-value';
import { ResultReuse } from './result-reuse';
import type { AnyFunction, Callable, CallSettings, Equals } from '../types';

/** A call, as the cache knows it. */
export interface Call {
  readonly key: Args;
  /** The arguments that identify the call: all of them, or the first `maxArgs`. */
  readonly args: Args;
}

/** `equals` without `key` has to try every entry. */
export const scans = ({ key, equals }: CallSettings): boolean => !!equals && !key;

const MINUS_ZERO = {};

/**
 * Replaces -0 with a marker. A cache treats 0 and -0 as one key, but `equals` may tell them apart, so their entries
 * must not replace each other.
 */
const keyForScan = (args: Args): Args => args.map((arg) => (Object.is(arg, -0) ? MINUS_ZERO : arg));
const argsOfScan = (key: Args): Args => key.map((part) => (part === MINUS_ZERO ? -0 : part));

/**
 * A cache that is looked up by calls instead of keys. It applies `maxArgs`, `key`, `equals` and `context`, and records
 * what was invalidated while a function ran. Both `memoize` and `memoizeAsync` use it.
 */
export class CallCache implements Copier {
  /** The keys that were invalidated while the function ran. */
  readonly log = new InvalidationLog<Args>();
  readonly reuse: ResultReuse | undefined;
  /** Tells the function's group, if there is a group, what the controls invalidate. */
  watcher: Watcher | undefined;
  readonly copy: Copy | undefined;
  #cache: OpenCache;
  #closer: Closer | undefined;
  readonly #maxArgs: number | undefined;
  readonly #key: Callable | undefined;
  readonly #equals: Equals | undefined;
  readonly #context: unknown;
  readonly #scans: boolean;
  readonly #ownerFor: Traits['ownerFor'];

  constructor(cache: OpenCache, settings: CallSettings) {
    const { key, equals, context, sameResult } = settings;
    this.#cache = cache;
    this.#key = key;
    this.#equals = equals && comparisonBy('equals', equals);
    this.reuse = sameResult && new ResultReuse(this.#compare.bind(this, sameResult), cache);
    this.copy = settings.copy;
    this.#maxArgs = settings.maxArgs;
    this.#context = context;
    this.#ownerFor = cache.traits.ownerFor;
    this.#scans = scans(settings);
  }

  /** `replay` wraps the cache when it is first used (see `closerBy`), so do not keep the result. */
  get cache(): OpenCache {
    return this.#cache;
  }

  closerBy(create: (cache: OpenCache) => Closer): Closer {
    return (this.#cache = this.#closer ??= create(this.#cache));
  }

  /** The cache's hit path (its fast look-up), unless the cache has none or an option changes the key or the value. */
  hitPath(miss: Callable, guard?: Guard): Callable | undefined {
    if (this.#key || this.#equals || this.copy || this.#maxArgs !== undefined) return undefined;
    return this.#cache.hitPath?.({ miss, serves, guard });
  }

  /** The `this` that the function and `key` run with. */
  receiverFor(self: unknown): unknown {
    return this.#context === undefined ? self : this.#context;
  }

  callOf(self: unknown, all: Args): Call {
    const args = this.#maxArgs === undefined ? all : all.slice(0, this.#maxArgs);
    if (this.#key) return { key: [this.#key.apply(this.receiverFor(self), args as unknown[])], args };
    return { key: this.#equals ? keyForScan(args) : args, args };
  }

  /**
   * Returns the value for a caller: `value` itself, or a copy. `entry` is what `find` returned for `key`, if anything.
   */
  deliver(value: unknown, key: Args, entry?: HeldEntry): unknown {
    return this.copy ? this.#copyOf(value, entry ? this.keyOfFound(entry, key) : key) : value;
  }

  /** As `deliver`, for `peek`, whose caller need not handle the rejection of a copy. */
  show({ key, entry }: Match): unknown {
    const shown = this.deliver(entry.value, key);
    if (this.copy && isNativePromise(entry.value)) (shown as Promise<unknown>).catch(() => {});
    return shown;
  }

  /** The key of the entry that `find` gave. It differs from the call's `key` if `equals` matched other arguments. */
  keyOfFound(entry: HeldEntry, key: Args): Args {
    return this.#scans ? keyForScan(entry.args!) : key;
  }

  /** The entry that answers a call. Counts as a use. */
  find(self: unknown, { key, args }: Call): HeldEntry | undefined {
    if (this.#scans) {
      const found = this.#cache.find!((entry) => this.#answers(entry, self, args));
      // A scan does not count as a use of the entry, so `get` is called for that.
      return found && this.#cache.get(this.keyOfFound(found, key));
    }
    const entry = this.#cache.get(key);
    return entry && this.#answers(entry, self, args) ? entry : undefined;
  }

  /** Every entry for these arguments, whoever owns it, the most recent first. Counts no use. */
  matches({ key, args }: Call): Match[] {
    // Collect all entries first, because `equals` may reorder them.
    const entries: (HeldEntry | undefined)[] = [];
    if (this.#scans) this.#cache.find!((entry) => !entries.push(entry));
    else entries.push(this.#cache.peek(key));
    return entries
      .filter((entry): entry is HeldEntry => !!entry && this.#confirms(args, entry.args))
      .map((entry) => ({ entry, key: this.keyOfFound(entry, key) }));
  }

  ownerFor(self: unknown): unknown {
    if (this.#context !== undefined) return ANYONE;
    return this.#ownerFor?.(self) ?? self;
  }

  serves(entry: HeldEntry, self: unknown): boolean {
    return serves(entry.owner, this.ownerFor(self));
  }

  /** Stores an entry. It keeps the arguments only if `equals`, or a callback of the cache, will ask for them. */
  put(call: Call, entry: HeldEntry, onStored?: OnStored): void {
    if (call.key !== call.args) entry.args = call.args;
    if (this.#equals) entry.keepsArgs = true;
    if (this.reuse) entry.disposal = this.reuse.values;
    const since = this.log.begin();
    storeEntry(this.#cache, call.key, entry, onStored);
    this.log.end();
    // A cache may run user callbacks before it writes, and a callback may have invalidated this key.
    if (isInvalidated(since, call.key)) removeValue(this.#cache, call.key, entry.value, 'deleted');
  }

  /** For `set`: replaces every entry of a call with the entry for the `given` value. Call `invalidate` first. */
  replace(call: Call, entry: HeldEntry, given: unknown, onStored?: OnStored): void {
    for (const { key, entry: old } of this.matches(call)) {
      if (isObject(given) && (old.value === given || resolvedValueOf(old) === given)) old.disposal = MOVED_ON;
      if (this.#scans) this.#cache.delete(key, 'replaced');
    }
    const old = this.#cache.peek(call.key);
    try {
      this.put(call, entry, onStored);
    } finally {
      // Even if the cache declines the new entry, the old entry must go.
      if (old && !same(old.value, entry.value)) removeValue(this.#cache, call.key, old.value, 'replaced');
    }
  }

  /** Removes a call's entries, and keeps its runs in flight from storing. Returns whether there was an entry. */
  remove(call: Call): boolean {
    const matches = this.matches(call);
    this.invalidate(call);
    this.reuse?.loosen();
    for (const { key } of matches) this.#cache.delete(key, 'deleted');
    return matches.length > 0;
  }

  clear(): void {
    this.log.recordAll();
    this.reuse?.clear();
    this.watcher?.invalidateAll();
    this.#cache.clear();
  }

  /** Keeps whatever is being computed for a call from being stored. */
  invalidate(call: Call): void {
    const { key, args } = call;
    this.watcher?.invalidate(this.matches(call), this.#scans ? undefined : key);
    this.log.record((running) => (this.#scans ? this.#confirms(args, argsOfScan(running)) : sameArgs(key, running)));
  }

  /** A copy of the value under `key` or, for a promise, of what that resolves to. */
  #copyOf(stored: unknown, key: Args): unknown {
    const isPromised = isNativePromise(stored);
    const copyOf = (value: unknown) => runCopy({ copier: this, key, value, isPromised });
    return isPromised ? stored.then(copyOf) : copyOf(stored);
  }

  #compare(sameResult: AnyFunction, previous: unknown, next: unknown): boolean {
    return this.#closer ? this.#closer.compare(sameResult, previous, next) : sameResult(previous, next);
  }

  #answers(entry: HeldEntry, self: unknown, args: Args): boolean {
    return this.serves(entry, self) && this.#confirms(args, entry.args);
  }

  #confirms(args: Args, storedArgs: Args | undefined): boolean {
    return !this.#equals || this.#equals(args, storedArgs!);
  }
}
