import {
  aSyncFunction,
  anArray,
  aText,
  askedCall,
  check,
  selfOf,
  visibleMatch,
  type Args,
  type Match,
} from '@memokit/core';
import type { AsyncEngine } from './async-engine';
import type { AsyncEntry } from './run';

/** Makes the controls of `memoizeAsync` (`clear`, `refresh` and so on), which become methods of `holder`. */
export function createAsyncControls(engine: AsyncEngine, holder?: object) {
  const { entries } = engine;
  const { calls } = entries;

  function withoutSignal(list: Args): Args {
    const args = [...list];
    engine.takeSignal(args);
    return args;
  }

  function served(self: unknown, args: Args, isShown: boolean): Match | undefined {
    const match = visibleMatch(calls, self, holder, withoutSignal(args));
    return match && engine.wouldServe(match.key, match.entry as AsyncEntry, isShown) ? match : undefined;
  }

  const controls = {
    clear: () => calls.clear(),
    delete(...args: Args): boolean {
      entries.sweep();
      return calls.remove(askedCall(calls, this, holder, withoutSignal(args)));
    },
    has(...args: Args): boolean {
      return served(this, args, false) !== undefined;
    },
    peek(...args: Args): unknown {
      const match = served(this, args, true);
      return match && calls.show(match);
    },
    set(args: Args, value: unknown): void {
      check('args', args, anArray);
      engine.set(askedCall(calls, this, holder, withoutSignal(args)), value);
    },
    refresh(this: unknown, ...args: unknown[]): unknown {
      try {
        const signal = engine.takeSignal(args);
        // In `service.load.refresh(1)`, `this` is `load` and not `service`. So take `service` from the entry's owner.
        const known = this === holder ? visibleMatch(calls, holder, holder, args) : undefined;
        const self = this === holder ? known && selfOf(known.entry, calls.cache) : this;
        return engine.refresh(self, args, signal);
      } catch (error) {
        return Promise.reject(error);
      }
    },
    invalidateTag(tag: string): number {
      check('invalidateTag', tag, aText);
      entries.sweep();
      return entries.invalidateTag(tag);
    },
    deleteWhere(test: (args: Args, value: unknown) => boolean): number {
      check('deleteWhere', test, aSyncFunction);
      entries.sweep();
      return entries.deleteWhere(test);
    },
    stats: () => ({ ...engine.stats }),
  };

  calls.watcher?.announceChangesBy?.(controls);

  function size(): number {
    entries.sweep();
    return calls.cache.size();
  }

  return calls.cache.traits.isUncounted ? controls : Object.assign(controls, { size });
}
