import {
  CacheWrapper,
  createFinalizer,
  isObject,
  openCache,
  type Args,
  type Column,
  type HeldEntry,
  type EntryTest,
  type Match,
  type OnStored,
  type OpenCache,
  type Recipe,
  type RemovalReason,
  type Slots,
  type Usage,
} from '@memokit/core';
import { ItemColumn, NO_SLOT } from './item-column';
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
  /** `NO_SLOT` once the entry counts as removed. */
  slot: number;
  /** Takes it out of the index by key, once there is one. */
  unlist?: (() => void) | undefined;
}

/** How many slots may outlast their entries in a cache that is nearly empty. */
const SLACK = 64;

function unlist(tracker: Tracker): void {
  tracker.unlist?.();
  tracker.unlist = undefined;
}

/**
 * Numbers the entries of a cache that may drop them without a word. It holds none of them, and frees a slot when
 * it finds the entry gone. An entry without a slot is hidden, so one that is out of reach can still be removed.
 *
 * A `WeakRef` keeps its target until the turn of the event loop ends. That is why it points to an entry's place and
 * not to the entry: a loop of awaits would otherwise keep every value that it ever stored.
 */
class TrackedCache extends CacheWrapper implements Slots {
  override readonly slots: Slots = this;
  readonly #places = new WeakMap<HeldEntry, Place>();
  readonly #trackers = new ItemColumn(unlist);
  readonly #numbers = new SlotNumbers([]);
  readonly #finalizer = createFinalizer<Tracker>((tracker) => this.#free(tracker.slot));
  #pruneAt = SLACK;
  /** Made when a key is first pruned, which only a group does. */
  #byKey: SetsByKey<Tracker> | undefined;

  constructor(inner: OpenCache) {
    super(inner);
    this.attach(this.#trackers);
  }

  /** The inner cache's hit path would not know which entries are hidden. */
  override hitPath(): undefined {}

  override peekExpired(key: Args): HeldEntry | undefined {
    return this.peek(key);
  }

  protected override scan(test: EntryTest): HeldEntry | undefined {
    return super.scan((entry) => !!this.#shown(entry) && test(entry, this.#slotOf(entry)));
  }

  override get(key: Args): HeldEntry | undefined {
    return this.#shown(this.inner.get(key));
  }

  override peek(key: Args): HeldEntry | undefined {
    return this.#shown(this.inner.peek(key));
  }

  override set(key: Args, entry: HeldEntry, onStored?: OnStored): void {
    const cache = this.inner.current ? this.inner.current() : this.inner;
    if (!cache) return;
    // An entry has one place, so storing it again takes it from the old one.
    const earlier = this.#slotOf(entry);
    if (earlier !== undefined) this.remove(earlier, 'replaced');
    this.#free(this.#slotOf(cache.peek(key)));
    if (this.count >= this.#pruneAt) this.prune();
    const slot = this.#numbers.take();
    const tracker: Tracker = { slot: NO_SLOT };
    this.#trackers.put(slot, tracker);
    const place = { cache, key, tracker };
    this.#places.set(entry, place);
    if (this.#byKey) tracker.unlist = this.#byKey.add(key, tracker);
    if (cache === this.inner && !key.some(isObject)) tracker.place = { deref: () => place };
    else {
      tracker.place = new WeakRef(place);
      this.#finalizer?.register(entry, tracker);
    }
    onStored?.(slot);
    cache.set(key, entry);
  }

  override delete(key: Args, reason?: RemovalReason): void {
    this.#free(this.#slotOf(this.inner.peek(key)));
    this.inner.delete(key, reason);
  }

  /** A request clears only its own part, whose slots can wait. */
  override clear(): void {
    this.inner.clear();
    if (!this.traits.isScoped) this.prune();
  }

  get count(): number {
    return this.#numbers.count;
  }

  slotOf(_key: Args, entry: HeldEntry): number | undefined {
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

  #freeIfLeft(slot: number): void {
    if (!this.at(slot)) this.#free(slot);
  }

  #placeAt(slot: number): Place | undefined {
    return this.#trackers.get(slot)?.place?.deref();
  }

  #slotOf(entry: HeldEntry | undefined): number | undefined {
    const slot = entry && this.#places.get(entry)?.tracker.slot;
    return slot === NO_SLOT ? undefined : slot;
  }

  #shown(entry: HeldEntry | undefined): HeldEntry | undefined {
    return this.#slotOf(entry) === undefined ? undefined : entry;
  }

  #free(slot = NO_SLOT): void {
    if (slot === NO_SLOT) return;
    this.#numbers.vacate(slot);
    this.#numbers.giveBack(slot);
  }
}
