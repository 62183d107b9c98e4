import {
  holdsPromise,
  same,
  serves,
  type AnyFunction,
  type Args,
  type Callable,
  type Column,
  type HeldEntry,
  type HitRules,
  type Match,
  type OnStored,
  type OpenCache,
  type RemovalReason,
  type Slots,
  type Traits,
  type Usage,
} from '@memokit/core';
import type { Trie } from '../maps/argument-trie';
import type { KeyMap } from '../maps/key-map';
import { SlotNumbers } from '../slots/slot-numbers';
import { ValueColumn } from '../slots/value-column';
import { EvictionCallbacks } from './eviction-callbacks';
import { isInt32 } from './integer-index';
import { KeyIndex } from './key-index';
import type { Policy } from './policy';

export interface TableOptions {
  /** Needs a policy. */
  readonly max?: number | undefined;
  /** Under `usage.scans`, one that has `recency` is needed. */
  readonly policy?: Policy | undefined;
  /** Needs a policy. */
  readonly onEvict?: AnyFunction | undefined;
  /** The kind of map that finds a key by its first argument. Default: `KeyMap`. */
  readonly RootMap?: typeof KeyMap;
}

/** The cache under Map, LRU, TTL and S3-FIFO: an index turns a key into a slot, and everything else is a column. */
export class Table implements OpenCache, Slots {
  readonly slots: Slots = this;
  readonly traits: Traits = {};
  readonly put: OpenCache['put'];
  protected readonly callbacks: EvictionCallbacks | undefined;
  readonly #index: KeyIndex;
  readonly #values = new ValueColumn<unknown>();
  readonly #owners = new ValueColumn<unknown>();
  /** The entries that are kept as the objects that they are. A hit path reads only the two columns above. */
  readonly #objects = new ValueColumn<HeldEntry>();
  readonly #numbers: SlotNumbers;
  readonly #max: number;
  readonly #policy: Policy | undefined;
  readonly #readsFieldsOnly: boolean | undefined;
  /**
   * No code of the user's runs during a write, but the stack can end in one, when a recursion is about to overflow.
   * The columns then disagree. So while this is set the table looks empty, and the next write makes it so.
   */
  #isWriting = false;

  constructor({ max = Infinity, policy, onEvict, RootMap }: TableOptions, usage: Usage) {
    this.#index = new KeyIndex(RootMap);
    const columns = [this.#index, this.#values, this.#owners, this.#objects];
    this.#numbers = new SlotNumbers(policy ? [...columns, policy] : columns, max);
    this.#max = max;
    this.#policy = policy;
    // What `onEvict` hears of an entry depends on more than its value.
    this.#readsFieldsOnly = usage.readsFieldsOnly && !onEvict;
    this.callbacks = onEvict && new EvictionCallbacks(onEvict);
    this.put = this.#readsFieldsOnly ? this.#put : undefined;
  }

  hitPath({ miss, serves, guard }: HitRules): Callable {
    const table = this;
    const index = this.#index;
    const { singles, lists } = index;
    const values = this.#values;
    const owners = this.#owners;
    const policy = this.#policy;
    // Each variable in here costs a recursion some of its depth. The tests before `isInt32` and `serves` repeat
    // their first steps; with the `=== true`, they make a hit a tenth faster.
    return function (...args) {
      if (table.#isWriting === true) return miss.apply(this, args);
      const { length } = args;
      let slot: Trie<number> | undefined;
      if (length === 1) {
        slot = typeof args[0] === 'number' && isInt32(args[0]) ? index.integers?.get(args[0]) : singles.get(args[0]);
      } else {
        // `findIn`, spelled out: handing `args` on makes a hit on three arguments a fifth slower.
        let depth = 0;
        for (slot = lists.tries[length]; typeof slot === 'object';) slot = slot.get(args[depth++]);
        for (; slot !== undefined && depth < length; depth++) {
          if (!same(args[depth], lists.argAt(slot, depth))) slot = undefined;
        }
      }
      if (
        slot === undefined ||
        (owners.get(slot) !== this && !serves(owners.get(slot), this)) ||
        guard?.tryHit(slot) === false
      ) {
        return miss.apply(this, args);
      }
      policy?.touch(slot);
      return values.get(slot);
    };
  }

  get(key: Args): HeldEntry | undefined {
    const slot = this.#slotOf(key);
    if (slot === undefined) return;
    this.#policy?.touch(slot);
    return this.#entryAt(slot);
  }

  peek(key: Args): HeldEntry | undefined {
    const slot = this.#slotOf(key);
    return slot === undefined ? undefined : this.#entryAt(slot);
  }

  find(test: (entry: HeldEntry, slot: number) => boolean): HeldEntry | undefined {
    // `test` may use the table and reorder it, so the order is read ahead: a little at first, as a match is often near.
    const size = this.size();
    let slots: number[] = [];
    for (let i = 0; i < size && i < this.size(); i++) {
      if (i === slots.length) slots = this.#policy!.recency!.newestFirst(8 * i + 1);
      const slot = slots[i]!;
      const entry = slot < this.size() && this.#entryAt(slot);
      if (entry && test(entry, slot)) return entry;
    }
  }

  set(key: Args, entry: HeldEntry, onStored?: OnStored): void {
    if (this.callbacks?.mayStore === false) return this.decline(key, entry);
    this.callbacks?.expect(key, entry);
    this.#beginWrite();
    const slot = this.#slotFor(key);
    this.#fill(slot, entry.value, entry.owner, this.#objectOf(entry));
    onStored?.(slot);
    this.#endWrite();
  }

  #put(key: Args, value: unknown, owner: unknown): number {
    this.#beginWrite();
    const slot = this.#slotFor(key);
    this.#fill(slot, value, owner);
    this.#endWrite();
    return slot;
  }

  delete(key: Args, reason: RemovalReason = 'deleted'): void {
    const slot = this.#slotOf(key);
    if (slot !== undefined) this.remove(slot, reason);
  }

  clear(): void {
    this.#beginWrite();
    while (this.callbacks && this.count > 0) this.drop(this.victim(), 'cleared');
    this.#numbers.clear();
    this.#endWrite();
  }

  /** As `count`, but 0 for a table that a write has left broken. */
  size(): number {
    return this.#isWriting ? 0 : this.count;
  }

  get count(): number {
    return this.#numbers.count;
  }

  slotOf(key: Args, entry: HeldEntry): number | undefined {
    const slot = this.#slotOf(key);
    return slot !== undefined && this.#objects.get(slot) === this.#objectOf(entry) ? slot : undefined;
  }

  at(slot: number): Match | undefined {
    return slot < this.size() ? { key: this.#index.keyAt(slot), entry: this.#entryAt(slot) } : undefined;
  }

  remove(slot: number, reason: RemovalReason): void {
    this.#beginWrite();
    if (slot < this.count) this.drop(slot, reason);
    this.#endWrite();
  }

  attach(column: Column): void {
    this.#numbers.attach(column);
  }

  /** An entry that is not stored still outdates the one under its key, unless that belongs to another `this`. */
  protected decline(key: Args, entry: HeldEntry): void {
    const old = this.peek(key);
    if (old && serves(entry.owner, old.owner)) this.delete(key, 'replaced');
  }

  protected victim(): number {
    return this.#policy!.victim(this.#index);
  }

  /** As `remove`, but the callback waits. */
  protected drop(slot: number, reason: RemovalReason): void {
    this.#release(slot, reason, true);
    this.#fill(slot);
    this.#numbers.giveBack(slot);
  }

  #entryAt(slot: number): HeldEntry {
    return this.#objects.get(slot) ?? { value: this.#values.get(slot), owner: this.#owners.get(slot) };
  }

  /** An object for each entry would take half as much memory again, so a plain one is kept as its two fields. */
  #objectOf(entry: HeldEntry): HeldEntry | undefined {
    return !this.#readsFieldsOnly || entry.keepsArgs === true || holdsPromise(entry) ? entry : undefined;
  }

  #fill(slot: number, value?: unknown, owner?: unknown, object?: HeldEntry): void {
    this.#values.set(slot, value);
    this.#owners.set(slot, owner);
    this.#objects.set(slot, object);
  }

  #beginWrite(): void {
    if (this.#isWriting) this.#numbers.clear();
    this.#isWriting = true;
  }

  #endWrite(): void {
    this.#isWriting = false;
    this.callbacks?.deliver();
  }

  #slotOf(key: Args): number | undefined {
    return this.#isWriting ? undefined : this.#index.slotOf(key);
  }

  /** The slot for a key, ready to be filled: its own, a new one or a victim's. */
  #slotFor(key: Args): number {
    let slot = this.#index.slotOf(key);
    if (slot !== undefined) {
      this.#announce(slot, 'replaced');
      this.#policy?.touch(slot);
      return slot;
    }
    if (this.count < this.#max) slot = this.#numbers.take();
    else this.#release((slot = this.victim()), 'evicted', false);
    this.#index.add(key, slot);
    this.#policy?.add(slot, key);
    return slot;
  }

  /** Takes an entry's slot away from its key. For `mayReturn`, see `KeyMap.delete`. */
  #release(slot: number, reason: RemovalReason, mayReturn: boolean): void {
    this.#announce(slot, reason);
    this.#policy?.remove(slot);
    this.#index.remove(slot, mayReturn);
  }

  /** Tells `onEvict` and the attached columns that an entry leaves. */
  #announce(slot: number, reason: RemovalReason): void {
    this.callbacks?.add(this.#index.keyAt(slot), this.#entryAt(slot), reason);
    this.#numbers.vacate(slot);
  }
}
