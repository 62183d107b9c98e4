import { indexedDbStore, initMemoize, memoryStore, type Persist, type Store } from 'memokit/browser';
import { createGroup } from 'memokit/group';
import { expectType } from './expect-type.js';

const stores: Store[] = [indexedDbStore(), indexedDbStore('db', { maxTotalBytes: 1e6 }), memoryStore()];
const persist = initMemoize(stores[0], { name: 'app', version: '1', maxAge: 1000 }) satisfies Persist;
expectType<Promise<void>>()(persist.invalidateTag('tag'));

const label = persist((id: number) => ({ id }), 'label', { tags: (value) => [`${expectType<number>()(value.id)}`] });
expectType<Promise<{ id: number }>>()(label(1));

initMemoize(undefined, { name: 'app' });
// @ts-expect-error a browser has no package.json to take the name from
initMemoize(stores[0], { version: '1' });
// @ts-expect-error persisted members of a group need Node
initMemoize(stores[0], { name: 'app', group: createGroup() });
// @ts-expect-error the options come second
indexedDbStore({ maxTotalBytes: 1 });
