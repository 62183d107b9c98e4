import { batching, type AsyncJoinable } from '@memokit/async';
import { withSlots } from '@memokit/caches';
import {
  aFunction,
  aText,
  callEach,
  check,
  checkOptions,
  clearBetweenTests,
  JOIN,
  namedAs,
  type Clearable,
  type OpenCache,
  type Rule,
} from '@memokit/core';
import { AsyncMember } from './async-member';
import { announce, subscribe } from './audience';
import { followBatchReads } from './batch-reads';
import { boundFrame, inFrame } from './context';
import { markChanged, type Audience, type Node, type Source } from './graph';
import { frameForRead } from './lost-reads';
import type { Member } from './member';
import { read } from './running';
import { invalidateEverywhere, namedScopes, twinsOf, type TagScope } from './scope';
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
  /**
   * Gives a function whose reads count for the run that is under way now, wherever it is called from. Use it for each
   * job that a member hands to a queue, a pool or an emitter. Outside a member, the reads count for nobody.
   *
   * @example
   * const page = memoizeAsync((id: number) => queue.add(group.bind(() => render(id))), { group });
   */
  bind<This, A extends unknown[], R>(fn: (this: This, ...args: A) => R): (this: This, ...args: A) => R;
  /**
   * Calls `fn` with `args`, and gives its result. What it reads counts for nobody, and it is no part of a cycle.
   *
   * @example
   * group.untracked(() => console.log(rate.get()));
   */
  untracked<A extends unknown[], R>(fn: (...args: A) => R, ...args: A): R;
  /** Outdates what depends on a tag: in memory at once, and in the group's stores once the promise resolves. */
  invalidateTag(tag: string): Promise<void>;
  /** The same for every result of every member. */
  clear(): Promise<void>;
  /**
   * Calls `listener` after each change by an input, a tag, a file or a member's control, but not on expiry. Gives the
   * function that ends this. It works unbound.
   *
   * @example
   * const sum = useSyncExternalStore(group.subscribe, () => total(id));
   */
  subscribe(this: void, listener: () => void): () => void;
}

export interface GroupOptions {
  /**
   * Groups of one name in a process hear each other's `invalidateTag` and `clear`, and each keeps its own entries. Give
   * one where a framework loads your module more than once, as Next.js does. By default a group has no name.
   */
  name?: string | undefined;
}

const aName: Rule = { takes: 'a string that is not empty', allows: (name) => typeof name === 'string' && name };

function createInput<T>(value: T, audience: Audience): Input<T> {
  const source: Source = { kind: 'input', firstReader: undefined, lastReadBy: 0, audience };
  return {
    get() {
      read(source);
      return value;
    },
    set(next) {
      if (Object.is(next, value)) return;
      value = next;
      markChanged(source);
      announce([audience]);
    },
  };
}

/** Makes a group. Its members are the functions that are memoized with it as their `group` option. */
export function createGroup(options: GroupOptions = {}): Group {
  const { name } = checkOptions(options, { name: aName });
  batching().followReads = followBatchReads;
  const tags = new Tags();
  const { audience } = tags;
  const members = new WeakList<Member>();

  function join<M extends Member>(member: M): M {
    members.add(member, member.createCleanUp());
    return member;
  }

  const inside: AsyncJoinable & TagScope & Clearable = {
    name,
    tags,
    stores: new Set(),
    members,
    createEngine: (fn, settings, cache: OpenCache) => join(new SyncMember(fn, settings, withSlots(cache), audience)),
    createAsyncMember: (fn, parts) => join(new AsyncMember(fn, parts, tags)),
    afterClearAll: () => announce([audience]),
  };
  clearBetweenTests(inside);
  if (name) namedScopes().add(inside);

  const group: Group = {
    input: (value) => createInput(value, audience),
    dependsOn(...given) {
      for (const tag of given) {
        check('dependsOn', tag, aText);
        const addTo = (node: Node) => tags.addTo(node, userTag(tag));
        const frame = frameForRead('dependsOn', tag, addTo);
        if (frame) addTo(frame.node);
      }
    },
    bind(fn) {
      check('bind', fn, aFunction);
      const frame = boundFrame();
      return namedAs(
        function (...args) {
          return inFrame(frame, () => fn.apply(this, args));
        } as typeof fn,
        fn,
      );
    },
    untracked(fn, ...args) {
      check('untracked', fn, aFunction);
      return inFrame(undefined, () => fn(...args));
    },
    invalidateTag(tag) {
      check('invalidateTag', tag, aText);
      return invalidateEverywhere(userTag(tag), inside);
    },
    clear: () =>
      invalidateEverywhere(WHOLE_GROUP, inside, () => {
        const all = twinsOf(inside).flatMap((twin) => twin.members!.list());
        // All are outdated first, so that an `onEvict` of one is served nothing by another.
        for (const member of all) member.invalidateAll();
        callEach(all.map((member) => () => member.clear()));
      }),
    subscribe(listener) {
      check('subscribe', listener, aFunction);
      return subscribe(audience, listener);
    },
  };
  return Object.defineProperty(group, JOIN, { value: inside });
}
