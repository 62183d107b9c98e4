import type { Store } from '@memokit/persistent';
import type { Request } from './request';
import type { Terminal } from './terminal';

/** What each command works with. Its store can list. */
export interface Context {
  readonly request: Request;
  readonly store: Store;
  readonly terminal: Terminal;
}

/** A person is waiting, and not a caller who could compute the result instead. So a slow store gets more time. */
export const patienceWith = (store: Store): number => Math.max(30_000, store.timeout ?? 0);
