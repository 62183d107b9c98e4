import { openCache, type Call, type EngineCache, type Host, type RemovalReason, type Stored } from '@memokit/core';
import { Ledger } from './ledger';
import { holdWeakly, listOf, type Result } from './result';

/**
 * Keeps results in any cache. To the engine an entry's value is a `Result`. The cache is given that result's
 * promise, so that weights, lives and callbacks mean what they do under `memoize`.
 */
export class Shelf {
  /** The cache as the engine sees it. */
  readonly cache: EngineCache;
  readonly ledger: Ledger;
  /**
   * The cache's own hit path, whose `serves` is given a `Result` as the owner. Carrying it there nearly halves the time
   * of a hit. A weak cache would let such an owner go, so it has none, and results are found by their promises.
   */
  readonly hitPath: EngineCache['hitPath'];
  private readonly byPromise = new WeakMap<object, Result>();

  constructor(recipe: unknown, host: Host) {
    const inner = openCache(recipe, {
      key: host.key,
      equals: host.equals,
      onRemove: (entry) => this.ledger.remove(this.resultIn(entry)),
    });
    this.ledger = new Ledger(!!inner.isSilent);
    this.hitPath = inner.isWeak ? undefined : inner.hitPath;
    this.cache = {
      ...inner,
      hitPath: undefined,
      get: (key) => this.open(inner.get(key)),
      peek: (key) => this.open(inner.peek(key)),
      find: (test) => this.open(inner.find!((entry) => test(this.open(entry)!))),
      set: (_, entry) => this.put(inner, entry),
      clear: () => {
        // A silent cache may clear only a part of itself, as one request's share.
        if (!inner.isSilent) this.ledger.clear();
        inner.clear();
      },
    };
  }

  /** The cache's entry for a result, if it still has one. */
  entryOf(result: Result): Stored | undefined {
    const key = listOf(result.key);
    const entry = key && !result.isRevoked ? this.cache.peek(key) : undefined;
    return entry?.value === result ? entry : undefined;
  }

  remove(result: Result, reason: RemovalReason): void {
    const isStored = this.entryOf(result);
    result.isRevoked = true;
    this.ledger.remove(result);
    if (isStored) this.cache.delete(listOf(result.key)!, reason);
  }

  private resultIn(entry: Stored): Result {
    return this.hitPath ? (entry.owner as Result) : this.byPromise.get(entry.value as object)!;
  }

  private open(entry: Stored | undefined): Stored | undefined {
    if (!entry) return;
    const value = this.resultIn(entry);
    return { value, owner: this.hitPath ? value.owner : entry.owner, key: entry.key, args: entry.args };
  }

  private put(inner: EngineCache, entry: Call): void {
    const result = entry.value as Result;
    const work = result.work!;
    const { key, owner } = entry;
    const { args } = work.call;
    result.key = inner.isWeak ? holdWeakly(key) : key;
    result.args = inner.isWeak ? holdWeakly(args) : args;
    result.line.current = result;
    if (this.hitPath) result.owner = owner;
    else this.byPromise.set(result.promise, result);
    const stored: Call = { ...entry, value: result.promise, owner: this.hitPath ? result : owner, settle() {} };
    work.settle = (outcome) => stored.settle!(outcome);
    inner.set(key, stored);
  }
}
