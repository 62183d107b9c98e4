import type { Column, HeldEntry, OpenCache } from '@memokit/core';
import { refTo, type Claim, type Ref } from './claim';

/** How many claims a write looks at, in a cache that does not say what it evicts. */
const POLLED = 16;

interface Place {
  /** Weak in a weak cache, as a source may refer to the arguments. */
  readonly claim: Ref<Claim>;
  slot?: number | undefined;
}

/** Tells which claims on one cache may have lost their entries: by their slots, or else by polling. */
export class Departures implements Column {
  /** The cache says whenever an entry leaves. */
  readonly isAnnounced: boolean;
  readonly #isWeak: boolean | undefined;
  readonly #suspect: (claim: Claim) => void;
  /** The least recently used comes first, as it is the likeliest to be evicted. */
  readonly #places = new Set<Place>();
  readonly #byClaim = new WeakMap<Claim, Place>();
  readonly #bySlot = new Map<number, Place>();
  #pollAllAt = POLLED;

  /** `suspect` may be called in the middle of a write, and must not use the cache. */
  constructor({ slots, traits }: OpenCache, suspect: (claim: Claim) => void) {
    this.isAnnounced = !!slots && !slots.prune;
    this.#isWeak = traits.isWeak;
    this.#suspect = suspect;
    slots?.attach(this);
  }

  watch(claim: Claim, entry: HeldEntry): void {
    const place = this.#byClaim.get(claim) ?? { claim: refTo(claim, this.#isWeak) };
    this.#byClaim.set(claim, place);
    this.#places.add(place);
    this.#seat(place, claim.cache.deref()!.slots?.slotOf(claim.key, entry));
  }

  touch(claim: Claim): void {
    const place = this.#byClaim.get(claim);
    if (!this.isAnnounced && place && this.#places.delete(place)) this.#places.add(place);
  }

  unwatch(claim: Claim): void {
    const place = this.#byClaim.get(claim);
    if (place) this.#drop(place);
  }

  /** After a write, which may have evicted any entry. All are polled whenever their number has doubled. */
  poll(): void {
    if (this.isAnnounced) return;
    if (this.#places.size > this.#pollAllAt) return this.suspectAll();
    let left = POLLED;
    for (const place of this.#places) {
      if (left-- === 0) return;
      this.#report(place);
    }
  }

  suspectAll(): void {
    this.#places.forEach((place) => this.#report(place));
    this.#pollAllAt = 2 * this.#places.size + POLLED;
  }

  vacate(slot: number): void {
    const place = this.#bySlot.get(slot);
    if (!place) return;
    this.#seat(place, undefined);
    this.#report(place);
  }

  move(from: number, to: number): void {
    const place = this.#bySlot.get(from);
    if (place) this.#seat(place, to);
  }

  resize(capacity: number): void {
    if (capacity === 0) this.#bySlot.forEach((_, slot) => this.vacate(slot));
  }

  #report(place: Place): void {
    const claim = place.claim.deref();
    if (claim) this.#suspect(claim);
    else this.#drop(place);
  }

  #drop(place: Place): void {
    this.#seat(place, undefined);
    this.#places.delete(place);
  }

  #seat(place: Place, slot: number | undefined): void {
    if (place.slot !== undefined) this.#bySlot.delete(place.slot);
    place.slot = slot;
    if (slot !== undefined) this.#bySlot.set(slot, place);
  }
}
