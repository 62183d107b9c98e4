import {
  isObject,
  openCache,
  type Args,
  type Column,
  type Entry,
  type Match,
  type OnStored,
  type OpenCache,
  type Recipe,
  type RemovalReason,
  type Slots,
  type Traits,
  type Usage,
} from '@memokit/core';
import { SetsByKey } from './sets-by-key';
import { SlotNumbers } from './slot-numbers';

export type SlottedCache = OpenCache & { readonly slots: Slots };

/** Opens any recipe so that its entries have slots: a table's own, or else ones that are kept beside the cache. */
export function openWithSlots(recipe: Recipe, usage: Usage): SlottedCache {
  return withSlots(openCache(recipe, { ...usage, needsSlots: true }));
}

export const withSlots = (cache: OpenCache): SlottedCache => (hasSlots(cache) ? cache : new TrackedCache(cache));

const hasSlots = (cache: OpenCache): cache is SlottedCache => cache.slots !== undefined;

/** Where an entry was stored. */
interface Place {
  /** For a cache per request, that request's. */
  readonly cache: OpenCache;
  readonly key: Args;
  readonly tracker: Tracker;
}

/** Stands for an entry in its slot. It holds the place weakly if that has objects, or is a request's. */
interface Tracker {
  place?: { deref(): Place | undefined };
  /** None once the entry counts as removed. */
  slot: number | undefined;
  /** Takes it out of the index by key, once there is one. */
  unlist?: (() => void) | undefined;
}

/** How many slots may outlast their entries in a cache that is nearly empty. */
const SLACK = 64;

/** By slot, the trackers. */
class Trackers implements Column {
  readonly bySlot: (Tracker | undefined)[] = [];

  vacate(slot: number): void {
    const tracker = this.bySlot[slot]!;
    tracker.unlist?.();
    tracker.slot = tracker.unlist = this.bySlot[slot] = undefined;
  }

  move(from: number, to: number): void {
    (this.bySlot[to] = this.bySlot[from]!).slot = to;
    this.bySlot[from] = undefined;
  }

  resize(capacity: number): void {
    this.bySlot.length = capacity;
  }
}

/**
 * Numbers the entries of a cache that may drop them without a word. It holds none of them, and frees a slot when
 * it finds the entry gone. An entry without a slot is hidden, so one that is out of reach can still be removed.
 *
 * A `WeakRef` keeps its target until the turn of the event loop ends. That is why it points to an entry's place and
 * not to the entry: a loop of awaits would otherwise keep every value that it ever stored.
 */
class TrackedCache implements OpenCache, Slots {
  readonly slots: Slots = this;
  readonly traits: Traits;
  readonly find: OpenCache['find'];
  readonly current: OpenCache['current'];
  readonly #inner: OpenCache;
  readonly #places = new WeakMap<Entry, Place>();
  readonly #trackers = new Trackers();
  readonly #numbers = new SlotNumbers([]);
  readonly #finalizer = new FinalizationRegistry<Tracker>((tracker) => this.#free(tracker.slot));
  #pruneAt = SLACK;
  /** Made when a key is first pruned, which only a group does. */
  #byKey: SetsByKey<Tracker> | undefined;

  constructor(inner: OpenCache) {
    this.current = inner.current;
    this.#inner = inner;
    this.attach(this.#trackers);
    this.traits = inner.traits;
    this.find =
      inner.find && ((test) => inner.find!((entry) => !!this.#shown(entry) && test(entry, this.#slotOf(entry))));
  }

  get(key: Args): Entry | undefined {
    return this.#shown(this.#inner.get(key));
  }

  peek(key: Args): Entry | undefined {
    return this.#shown(this.#inner.peek(key));
  }

  set(key: Args, entry: Entry, onStored?: OnStored): void {
    const cache = this.#inner.current ? this.#inner.current() : this.#inner;
    if (!cache) return;
    // An entry has one place, so storing it again takes it from the old one.
    const earlier = this.#slotOf(entry);
    if (earlier !== undefined) this.remove(earlier, 'replaced');
    this.#free(this.#slotOf(cache.peek(key)));
    if (this.count >= this.#pruneAt) this.prune();
    const slot = this.#numbers.take();
    const tracker: Tracker = (this.#trackers.bySlot[slot] = { slot });
    const place = { cache, key, tracker };
    this.#places.set(entry, place);
    if (this.#byKey) tracker.unlist = this.#byKey.add(key, tracker);
    if (cache === this.#inner && !key.some(isObject)) tracker.place = { deref: () => place };
    else {
      tracker.place = new WeakRef(place);
      this.#finalizer.register(entry, tracker);
    }
    onStored?.(slot);
    cache.set(key, entry);
  }

  delete(key: Args, reason?: RemovalReason): void {
    this.#free(this.#slotOf(this.#inner.peek(key)));
    this.#inner.delete(key, reason);
  }

  /** A request clears only its own part, whose slots can wait. */
  clear(): void {
    this.#inner.clear();
    if (!this.traits.isScoped) this.prune();
  }

  size(): number {
    return this.#inner.size();
  }

  get count(): number {
    return this.#numbers.count;
  }

  slotOf(_key: Args, entry: Entry): number | undefined {
    return this.#slotOf(entry);
  }

  at(slot: number): Match | undefined {
    const place = this.#placeAt(slot);
    const entry = place?.cache.peek(place.key);
    return entry && this.#slotOf(entry) === slot ? { key: place!.key, entry } : undefined;
  }

  remove(slot: number, reason: RemovalReason): void {
    const place = this.at(slot) && this.#placeAt(slot);
    this.#free(slot);
    place?.cache.delete(place.key, reason);
  }

  attach(column: Column): void {
    this.#numbers.attach(column);
  }

  /** Without a key, this runs whenever the number of slots has doubled, so a write pays for two. */
  prune(key?: Args): void {
    if (key) {
      for (const tracker of (this.#byKey ??= this.#listByKey()).get(key)) this.#freeIfLeft(tracker.slot);
      return;
    }
    for (let slot = this.count - 1; slot >= 0; slot--) this.#freeIfLeft(slot);
    this.#pruneAt = 2 * this.count + SLACK;
  }

  #listByKey(): SetsByKey<Tracker> {
    // The key of an entry that has left may be unknown by now.
    this.prune();
    const byKey = new SetsByKey<Tracker>();
    for (let slot = 0; slot < this.count; slot++) {
      const { key, tracker } = this.#placeAt(slot)!;
      tracker.unlist = byKey.add(key, tracker);
    }
    return byKey;
  }

  #freeIfLeft(slot: number | undefined): void {
    if (slot !== undefined && !this.at(slot)) this.#free(slot);
  }

  #placeAt(slot: number): Place | undefined {
    return this.#trackers.bySlot[slot]?.place?.deref();
  }

  #slotOf(entry: Entry | undefined): number | undefined {
    return entry && this.#places.get(entry)?.tracker.slot;
  }

  #shown(entry: Entry | undefined): Entry | undefined {
    return this.#slotOf(entry) === undefined ? undefined : entry;
  }

  #free(slot: number | undefined): void {
    if (slot === undefined) return;
    this.#numbers.vacate(slot);
    this.#numbers.giveBack(slot);
  }
}
