import type { Store } from '@memokit/persistent';
import type { Context } from './context';

/** The parts of a store that the controls use, with a line of progress for their requests. */
export function watchedStore({ store, terminal }: Context): Store {
  let [read, removed] = [0, 0];
  return {
    get(key) {
      terminal.progress('Keys read', ++read);
      return store.get(key);
    },
    delete(key) {
      terminal.progress('Keys removed', ++removed);
      return store.delete(key);
    },
    set: store.set.bind(store),
    list: store.list?.bind(store),
    sweep: store.sweep?.bind(store),
    locks: store.locks,
    logs: store.logs,
    concurrency: store.concurrency,
    timeout: store.timeout,
  };
}
