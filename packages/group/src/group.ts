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

/** A value that the functions of a group can depend on. `group.input(value)` makes an input. */
export interface Input<T> {
  /** Returns the value. Inside a function of the group, also makes the result depend on this input. */
  get(): T;
  /** Changes the value, and invalidates the results that read it. Does nothing if the value is equal by `Object.is`. */
  set(value: T): void;
}

/**
 * Memoized functions that track what each result was computed from: inputs, tags, files and each other's results. A
 * function that has the group as its `group` option is a member.
 */
export interface Group {
  /** Makes an input: a value that members read with `get`, and that you change with `set`. */
  input<T>(value: T): Input<T>;
  /** Makes the result that is being computed depend on these tags. Does nothing outside a member. */
  dependsOn(...tags: string[]): void;
  /**
   * Ties `fn` to the member that is running now. Whatever `fn` reads becomes a dependency of that member's result,
   * wherever `fn` is called from. Use `bind` for each job that a member hands to a queue, a pool or an emitter. If no
   * member is running, the reads of `fn` are not tracked.
   *
   * @example
   * declare function enqueue(job: () => number): Promise<number>; // your job queue
   * const group = createGroup();
   * const rate = group.input(2);
   * const price = memoizeAsync((net: number) => enqueue(group.bind(() => net * rate.get())), { group });
   * await price(10); // runs: 20
   * rate.set(3);
   * await price(10); // runs again: 30
   */
  bind<This, A extends unknown[], R>(fn: (this: This, ...args: A) => R): (this: This, ...args: A) => R;
  /**
   * Calls `fn` with `args` and returns its result, without tracking. What `fn` reads does not become a dependency, and
   * its calls do not count as part of a cycle.
   *
   * @example
   * const group = createGroup();
   * const rate = group.input(2);
   * const price = memoize((net: number) => net * group.untracked(() => rate.get()), { group });
   * price(10); // runs: 20
   * rate.set(3);
   * price(10); // does not run: still 20
   */
  untracked<A extends unknown[], R>(fn: (...args: A) => R, ...args: A): R;
  /**
   * Invalidates every result that depends on a tag: in memory at once, and in the group's stores by the time the
   * promise resolves.
   */
  invalidateTag(tag: string): Promise<void>;
  /** Invalidates every result of every member: in memory at once, and in stores by the time the promise resolves. */
  clear(): Promise<void>;
  /**
   * Calls `listener` after each change made through an input, a tag, a file or a member's method such as `delete`.
   * Expiry does not call it. Returns a function that unsubscribes. `subscribe` needs no `this`, so you can pass it
   * straight to React's `useSyncExternalStore`.
   *
   * @example
   * const group = createGroup();
   * const rate = group.input(2);
   * const unsubscribe = group.subscribe(() => console.log('changed'));
   * rate.set(3); // calls the listener
   * unsubscribe();
   */
  subscribe(this: void, listener: () => void): () => void;
}

/** The options of `createGroup`. */
export interface GroupOptions {
  /**
   * Groups with the same name in one process share `invalidateTag` and `clear`, but each keeps its own entries. Set a
   * name if a framework loads your module more than once, as Next.js does. Default: no name.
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

/**
 * Makes a group. Functions that have it as their `group` option track what they read, and run again only after some of
 * that has changed.
 *
 * @example
 * const group = createGroup();
 * const rate = group.input(2);
 * const price = memoize((net: number) => net * rate.get(), { group });
 * price(10); // runs: 20
 * price(10); // does not run
 * rate.set(3);
 * price(10); // runs again: 30
 */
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
