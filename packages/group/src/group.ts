import { batching, type AsyncJoinable } from '@memokit/async';
import { withSlots } from '@memokit/caches';
import { aText, callEach, check, JOIN, type OpenCache } from '@memokit/core';
import { AsyncMember } from './async-member';
import { followBatchReads } from './batch-reads';
import { currentFrame } from './context';
import { markChanged, type Source } from './graph';
import type { Member } from './member';
import { read } from './running';
import { SyncMember } from './sync-member';
import { Tags, userTag, WHOLE_GROUP } from './tags';
import { WeakList } from './weak-list';

/** A value that members can depend on. */
export interface Input<T> {
  get(): T;
  /** Outdates what has read it, unless the value is the same by `Object.is`. */
  set(value: T): void;
}

/** Memoized functions whose results know what they were computed from. Give it to each as its `group` option. */
export interface Group {
  input<T>(value: T): Input<T>;
  /** Makes the result that is being computed depend on these tags. Outside a member it does nothing. */
  dependsOn(...tags: string[]): void;
  /** Outdates what depends on a tag: in memory at once, and in the group's stores once the promise resolves. */
  invalidateTag(tag: string): Promise<void>;
  /** The same for every result of every member. */
  clear(): Promise<void>;
}

/** The tags of one store. */
export interface TagStore {
  invalidate(tag: string): Promise<void>;
}

/** Everywhere that a tag may be depended on. */
export interface TagScope {
  readonly tags: Tags;
  /** The stores to tell of invalidations. One stays though its functions are gone, as other processes have theirs. */
  readonly stores: Set<TagStore>;
}

function createInput<T>(value: T): Input<T> {
  const source: Source = { kind: 'input', firstReader: undefined, lastReadBy: 0 };
  return {
    get() {
      read(source);
      return value;
    },
    set(next) {
      if (Object.is(next, value)) return;
      value = next;
      markChanged(source);
    },
  };
}

/** Makes a group. Its members are the functions that are memoized with it as their `group` option. */
export function createGroup(): Group {
  batching().followReads = followBatchReads;
  const tags = new Tags();
  const members = new WeakList<Member>();
  const stores = new Set<TagStore>();

  function join<M extends Member>(member: M): M {
    members.add(member, member.createCleanUp());
    return member;
  }

  const inside: AsyncJoinable & TagScope = {
    tags,
    stores,
    createEngine: (fn, settings, cache: OpenCache) => join(new SyncMember(fn, settings, withSlots(cache))),
    createAsyncMember: (fn, parts) => join(new AsyncMember(fn, parts, tags)),
  };

  const group: Group = {
    input: createInput,
    dependsOn(...names) {
      const frame = currentFrame();
      for (const name of names) {
        check('dependsOn', name, aText);
        if (frame) tags.addTo(frame.node, userTag(name));
      }
    },
    invalidateTag(name) {
      check('invalidateTag', name, aText);
      return invalidateEverywhere(userTag(name), inside);
    },
    async clear() {
      const told = invalidateEverywhere(WHOLE_GROUP, inside);
      try {
        // All are outdated first, so that an `onEvict` of one is served nothing by another.
        for (const member of members.list()) member.invalidateAll();
        callEach(members.list().map((member) => () => member.clear()));
      } finally {
        await told;
      }
    },
  };
  return Object.defineProperty(group, JOIN, { value: inside });
}

/** Invalidates a tag in memory, and then in each store. Rejects if one of those fails, once all have been asked. */
export async function invalidateEverywhere(tag: string, { tags, stores }: TagScope): Promise<void> {
  tags.invalidate(tag);
  if (stores.size === 0) return;
  const tellAll = () => Promise.allSettled([...stores].map((store) => store.invalidate(tag)));
  const outcomes = await tellAll();
  // Meanwhile, a result in one store may have been computed from one in another that had not heard yet.
  if (stores.size > 1) outcomes.push(...(await tellAll()));
  // And so may one in memory.
  tags.invalidate(tag);
  const failure = outcomes.find((outcome) => outcome.status === 'rejected');
  if (failure) throw failure.reason;
}
