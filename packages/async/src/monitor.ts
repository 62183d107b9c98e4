import type { Args, Callable, Monitor, RemovalReason } from '@memokit/core';
import type { AsyncEntry, Run } from './run';

/** What `inspect` is told about an async function. Nothing else listens, and the engine needs none of it to work. */
export interface AsyncMonitor extends Monitor {
  /** A call is answered by the settled entry under `key`. */
  onServe(key: Args, entry: AsyncEntry, self: unknown, args: Args): void;
  /** A call shares a run that it did not start. */
  onJoin(run: Run): void;
  /** Gives what to call in place of the function, for a run that begins now. */
  fnFor(run: Run): Callable;
  /** `set` has stored an entry under `key`. */
  onSet(key: Args): void;
  /** `shouldCache`, or a `maxAge` of 0, keeps a value from being stored. */
  onUnkept(key: Args): void;
  /** A run has ended, and the cache has been updated. */
  onEnd(run: Run, outcome: { readonly kind: string; readonly value?: unknown }): void;
  /** The engine is about to remove an entry. Evictions, `delete` and `clear` do not come here. */
  onRemove(key: Args, reason: RemovalReason): void;
}
