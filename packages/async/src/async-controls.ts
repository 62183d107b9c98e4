import { aFunction, ANYONE, aText, check, hasMethods, type AnyFunction, type Args, type Controls } from '@memokit/core';
import type { AsyncKernel } from './async-kernel';
import { listOf, type Result } from './result';
import type { Shelf } from './shelf';
import type { AsyncSettings } from './types';

/** The controls of `memoizeAsync`, over those that the engine gave `memoized`. */
export function createAsyncControls(
  memoized: Controls<AnyFunction>,
  kernel: AsyncKernel,
  shelf: Shelf,
  settings: AsyncSettings,
) {
  const { delete: remove, peek, set, size } = memoized;
  const { doubts, takeSignal } = kernel;

  function resultFor(self: unknown, args: unknown[]): Result | undefined {
    takeSignal(args);
    return peek.apply(self, args) as Result | undefined;
  }

  function peekServed(this: unknown, ...args: unknown[]): Promise<unknown> | undefined {
    const result = resultFor(this, args);
    return result && kernel.isServed(result) ? result.promise : undefined;
  }

  /** None may be served to an `onEvict`, or survive because one has thrown. */
  function removeAll(results: Result[]): number {
    const errors = [];
    for (const result of results) result.expireAt(-Infinity);
    for (const result of results) {
      try {
        shelf.remove(result, 'deleted');
      } catch (error) {
        errors.push(error);
      }
    }
    if (errors.length > 0) throw errors[0];
    return results.length;
  }

  return {
    peek: peekServed,
    has(...args: unknown[]): boolean {
      return !!peekServed.apply(this, args);
    },
    delete(...args: unknown[]): boolean {
      takeSignal(args);
      kernel.sweep();
      return remove.apply(this, args);
    },
    set(list: Args, value: unknown): void {
      check('args', list, ['an array', Array.isArray]);
      const args = [...list];
      takeSignal(args);
      kernel.sweep();
      const { result, flight, succeed, fail } = kernel.prepare({ owner: ANYONE, key: args, args });
      flight.isPinned = true;
      set.call(this, args, result);
      if (hasMethods(value, 'then')) Promise.resolve(value).then(succeed, fail);
      else succeed(value);
    },
    refresh(...args: unknown[]): Promise<unknown> {
      try {
        const signal = takeSignal(args);
        if (this !== (memoized as unknown)) return kernel.refresh(this, args, signal);
        // `service.load.refresh(1)` does not know `service`, but the entry does.
        const result = resultFor(this, [...args]);
        const owner = result && shelf.entryOf(result)?.owner;
        return kernel.refresh(owner === ANYONE ? undefined : owner, args, signal);
      } catch (error) {
        return Promise.reject(error);
      }
    },
    invalidateTag(tag: string): number {
      check('invalidateTag', tag, aText);
      kernel.sweep();
      if (settings.tags) doubts.raise((_args, _value, tags) => tags.includes(tag));
      return removeAll(shelf.ledger.list(tag));
    },
    deleteWhere(test: (args: Args, value: unknown) => boolean): number {
      check('deleteWhere', test, aFunction);
      kernel.sweep();
      doubts.raise((args, value) => {
        try {
          return test([...args], value);
        } catch {
          // Its caller is long gone, and the computation's callers are not to blame.
          return true;
        }
      });
      return removeAll(
        shelf.ledger.list().filter((result) => {
          const args = listOf(result.args);
          // Under `key`, a weak cache's entry can outlive arguments that `test` would need.
          return !result.hasFailed && (!args || test([...args], result.value));
        }),
      );
    },
    stats: () => ({ ...kernel.stats }),
    ...(shelf.cache.size && { size: () => (kernel.sweep(), size()) }),
  };
}
