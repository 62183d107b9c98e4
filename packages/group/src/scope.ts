// How far an invalidation reaches: a group, its twins, and the stores of them all. Twins are groups of one name.
import { shared } from '@memokit/core';
import { announce, change } from './audience';
import type { Member } from './member';
import type { Tags } from './tags';
import { WeakList, type Refs } from './weak-list';

/** The tags of one store. */
export interface TagStore {
  /** `storesByTwin` lists all stores that are told of this invalidation, those of the oldest twin first. */
  invalidate(tag: string, storesByTwin: TagStore[][]): Promise<void>;
  /** The names of functions that are persisted in it. A store from an older version of memokit has none. */
  readonly functionNames?: ReadonlySet<string>;
}

/** Every place where a group's tags are used. Twins from other copies of memokit read these fields, so keep them. */
export interface TagScope {
  readonly name?: string | undefined;
  readonly tags: Tags;
  /** The stores to tell of invalidations. A store stays after its functions are gone, as other processes use it. */
  readonly stores: Set<TagStore>;
  /** The members in memory. */
  readonly members?: WeakList<Member>;
}

let named: WeakList<TagScope> | undefined;

/** Only plain data is shared. In a bundle, any function of memokit would keep the user's module, and its group, alive. */
export const namedScopes = (): WeakList<TagScope> =>
  (named ??= new WeakList(shared<Refs<TagScope>>('namedGroups.1', () => new Map())));

/** A scope and its twins, the oldest first. */
export function twinsOf(scope: TagScope): TagScope[] {
  if (!scope.name) return [scope];
  return namedScopes()
    .list()
    .filter(({ name }) => name === scope.name);
}

export const audiencesOf = (scope: TagScope) => twinsOf(scope).flatMap(({ tags }) => tags.audience ?? []);

/** Like `invalidateQuietly`, but also tells subscribers: right after `andThen`, and again once the stores answer. */
export async function invalidateEverywhere(tag: string, scope: TagScope, andThen?: () => void): Promise<void> {
  let told: Promise<void> | undefined;
  try {
    change(audiencesOf(scope), () => {
      told = invalidateQuietly(tag, scope, () => announce(audiencesOf(scope)));
      andThen?.();
    });
  } finally {
    await told;
  }
}

/**
 * Invalidates a tag in memory, and then in each store. If a store fails, rejects after all stores were asked. If there
 * are stores, `afterStores` is called when they have answered.
 */
export async function invalidateQuietly(tag: string, scope: TagScope, afterStores?: () => void): Promise<void> {
  const invalidateInMemory = () => twinsOf(scope).forEach(({ tags }) => tags.invalidate(tag));
  invalidateInMemory();
  const storesByTwin = twinsOf(scope).map((twin) => Array.from(twin.stores));
  const stores = new Set(storesByTwin.flat());
  if (stores.size === 0) return;
  const errors: unknown[] = [];
  const tell = (store: TagStore) => store.invalidate(tag, storesByTwin).catch((error: unknown) => errors.push(error));
  const tellAll = () => Promise.all(Array.from(stores, tell));
  await tellAll();
  // Tell them again: meanwhile, one store may have got a result computed from an old entry in a slower store.
  if (stores.size > 1) await tellAll();
  // A result in memory may have been computed from such an old entry too.
  invalidateInMemory();
  afterStores?.();
  if (errors.length > 0) throw errors[0];
}
