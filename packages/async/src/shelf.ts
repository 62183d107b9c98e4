import { openCache, type Call, type EngineCache, type Host, type RemovalReason } from '@memokit/core';
import { Ledger } from './ledger';
import { holdWeakly, listOf, type Result } from './result';

/**
 * Keeps results in any cache. The engine stores a `Result` as its value; the cache is given that result's
 * promise, so that weights, lives and callbacks mean what they do under `memoize`.
 */
export class Shelf {
  /** The cache as the engine sees it. */
  readonly cache: EngineCache;
  readonly ledger: Ledger;
  private readonly results = new WeakMap<object, Result>();

  constructor(recipe: unknown, host: Host) {
    const inner = openCache(recipe, {
      key: host.key,
      equals: host.equals,
      onRemove: (entry) => this.ledger.remove(this.resultOf(entry.value)!),
    });
    this.ledger = new Ledger(!!inner.isSilent);
    this.cache = {
      ...inner,
      hitPath: undefined,
      set: (_, entry) => this.put(inner, entry),
      clear: () => {
        // A silent cache may clear only a part of itself, as one request's share.
        if (!inner.isSilent) this.ledger.clear();
        inner.clear();
      },
    };
  }

  resultOf(promise: unknown): Result | undefined {
    return this.results.get(promise as object);
  }

  /** The cache's entry for a result, if it still has one. */
  entryOf(result: Result) {
    const key = listOf(result.key);
    const entry = key && !result.isRevoked ? this.cache.peek(key) : undefined;
    return entry?.value === result.promise ? entry : undefined;
  }

  remove(result: Result, reason: RemovalReason): void {
    const isStored = this.entryOf(result);
    result.isRevoked = true;
    this.ledger.remove(result);
    if (isStored) this.cache.delete(listOf(result.key)!, reason);
  }

  private put(inner: EngineCache, entry: Call): void {
    const result = entry.value as Result;
    const work = result.work!;
    const { key } = entry;
    const { args } = work.call;
    result.key = inner.isWeak ? holdWeakly(key) : key;
    result.args = inner.isWeak ? holdWeakly(args) : args;
    result.line.current = result;
    this.results.set(result.promise, result);
    const stored: Call = { ...entry, value: result.promise, settle() {} };
    work.settle = (outcome) => stored.settle!(outcome);
    inner.set(key, stored);
  }
}
