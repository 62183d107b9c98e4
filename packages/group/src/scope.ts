// How far an invalidation reaches: a group, its twins, and the stores of them all. Twins are groups of one name.
import { shared } from '@memokit/core';
import { announce, change } from './audience';
import type { Member } from './member';
import type { Tags } from './tags';
import { WeakList, type Refs } from './weak-list';

/** The tags of one store. */
export interface TagStore {
  invalidate(tag: string): Promise<void>;
}

/** Everywhere that a tag may be depended on. A twin may come from another copy of memokit, so keep these fields. */
export interface TagScope {
  readonly name?: string | undefined;
  readonly tags: Tags;
  /** The stores to tell of invalidations. One stays though its functions are gone, as other processes have theirs. */
  readonly stores: Set<TagStore>;
  /** The members in memory. */
  readonly members?: WeakList<Member>;
}

let named: WeakList<TagScope> | undefined;

/** Only plain data is shared. In a bundle, any function of memokit would keep the user's module, and its group, alive. */
export const namedScopes = (): WeakList<TagScope> =>
  (named ??= new WeakList(shared<Refs<TagScope>>('namedGroups.1', () => new Map())));

/** A scope and its twins. */
export function twinsOf(scope: TagScope): TagScope[] {
  if (!scope.name) return [scope];
  return namedScopes()
    .list()
    .filter(({ name }) => name === scope.name);
}

export const audiencesOf = (scope: TagScope) => twinsOf(scope).flatMap(({ tags }) => tags.audience ?? []);

const storesOf = (scope: TagScope) => new Set(twinsOf(scope).flatMap((twin) => Array.from(twin.stores)));

/** As `invalidateQuietly`, and tells the subscribers: at once, after `andThen`, and again when the stores have heard. */
export async function invalidateEverywhere(tag: string, scope: TagScope, andThen?: () => void): Promise<void> {
  let told: Promise<void> | undefined;
  try {
    change(audiencesOf(scope), () => {
      told = invalidateQuietly(tag, scope);
      andThen?.();
    });
  } finally {
    if (storesOf(scope).size > 0) await told?.finally(() => announce(audiencesOf(scope)));
  }
}

/** Invalidates a tag in memory, and then in each store. Rejects if one of those fails, once all have been asked. */
export async function invalidateQuietly(tag: string, scope: TagScope): Promise<void> {
  const invalidateInMemory = () => twinsOf(scope).forEach(({ tags }) => tags.invalidate(tag));
  invalidateInMemory();
  const stores = storesOf(scope);
  if (stores.size === 0) return;
  const tellAll = () => Promise.allSettled(Array.from(stores, (store) => store.invalidate(tag)));
  const outcomes = await tellAll();
  // Meanwhile, a result in one store may have been computed from one in another that had not heard yet.
  if (stores.size > 1) outcomes.push(...(await tellAll()));
  // And so may one in memory.
  invalidateInMemory();
  const failure = outcomes.find((outcome) => outcome.status === 'rejected');
  if (failure) throw failure.reason;
}
