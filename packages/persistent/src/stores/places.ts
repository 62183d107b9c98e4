// Where a store keeps its entries, as far as that is known. Stores at different places share none.
import { shared } from '@memokit/core';
import type { Store } from './store';

/** The command has its own copy of this layer, and is handed stores that another copy has made. */
const places = () => shared('places.1', () => new WeakMap<Store, string>());

export const placeOf = (store: Store): string | undefined => places().get(store);

/** Notes a store's place, such as its folder, and gives the store back. */
export function atPlace(place: string, store: Store): Store {
  places().set(store, place);
  return store;
}
