// Where a store keeps its entries, as far as that is known. Stores at different places share none.
import type { Store } from './store';

let places: WeakMap<Store, string> | undefined;

export const placeOf = (store: Store): string | undefined => places?.get(store);

/** Notes a store's place, such as its folder, and gives the store back. */
export function atPlace(place: string, store: Store): Store {
  (places ??= new WeakMap()).set(store, place);
  return store;
}
