import {
  CacheWrapper,
  copying,
  copyUnused,
  currentOf,
  holdsPromise,
  isObject,
  peekExpired,
  resolvedValueOf,
  type Args,
  type Closer,
  type Copier,
  type HeldEntry,
  type OnStored,
  type OpenCache,
  type Copied,
  type RemovalReason,
} from '@memokit/core';
import { refTo, type Ref } from './claim';
import { Claims, promisedCopies } from './claims';
import { Collector } from './collector';
import type { Departures } from './departures';
import type { Lend } from './readers';
import { FOR_EVER, ignore, type Tape } from './tape';

/**
 * Wraps the cache of a function whose `copy` uses `replay`. It makes entries and readers hold their sources open, and
 * after each write it releases the sources of the entries that have left.
 */
export class ClosingCache extends CacheWrapper implements Closer {
  readonly #copier: Copier;
  readonly #collector = new Collector();
  readonly #claims: Claims;
  /** The tapes that `copy` has found in each value. */
  readonly #tapes = new WeakMap<object, Set<Tape>>();

  constructor(inner: OpenCache, copier: Copier) {
    super(inner);
    this.#copier = copier;
    this.#claims = new Claims(inner, this.#collector);
  }

  /** Hears that `replay` was called for a value, with the tape of the source that it was given, if it was one. */
  note({ key, value, isPromised }: Copied, tape: Tape | undefined): void {
    // Nothing can tell when a primitive leaves, so a source that is found by one stays open.
    if (!isObject(value)) return tape?.hold(FOR_EVER);
    const tapes = this.#tapes.get(value) ?? new Set();
    this.#tapes.set(value, tapes);
    if (!tape) return;
    tapes.add(tape);
    if (tape.isOpen || tape.isBroken) this.#claims.add(tape, currentOf(this.inner), key, value, isPromised);
  }

  /** A reader holds the tape until it leaves, or is collected. */
  lenderOf(tape: Tape): Lend {
    const { isWeak, isScoped } = this.traits;
    return (create) => {
      if (!tape.isOpen) return create(ignore);
      const holder = {};
      // A source may refer to an argument or a request, and that to the reader.
      const leave = this.#leave.bind(this, refTo(tape, isWeak || isScoped), holder);
      // Only the reader holds this. The reader itself cannot be watched: Chromium collects the JavaScript object of a
      // stream while a `Response` still reads it.
      const ownLeave = () => leave();
      const reader = create(ownLeave);
      tape.hold(holder);
      this.#collector.watch(ownLeave, holder, leave);
      return reader;
    };
  }

  compare(sameResult: (previous: unknown, next: unknown) => boolean, previous: unknown, next: unknown): boolean {
    const tapes = isObject(previous) && this.#tapes.get(previous);
    if (tapes && Array.from(tapes).some((tape) => tape.isBroken)) return false;
    const isSame = sameResult(previous, next);
    if (isSame) this.#copyIfUnserved([], next, false).catch(ignore);
    return isSame;
  }

  override set(key: Args, entry: HeldEntry, onStored?: OnStored): void {
    // Under `sameResult` a value may evict its own earlier entry. The new one gets its claim from the caller's copy.
    const isStoredAgain = this.#claims.on(entry.value).length > 0;
    this.#suspectEntryAt(key);
    try {
      this.inner.set(key, entry, onStored);
    } finally {
      this.#departures?.poll();
      if (!isStoredAgain) this.#claims.check();
      this.#copyIfUnserved(key, entry.value, holdsPromise(entry)).catch(ignore);
    }
  }

  override delete(key: Args, reason?: RemovalReason): void {
    this.#suspectEntryAt(key);
    this.#checkingAfter(() => this.inner.delete(key, reason));
  }

  override clear(): void {
    try {
      this.inner.clear();
    } finally {
      this.#departures?.suspectAll();
      this.#claims.check();
    }
  }

  /** Counting sweeps out what has expired. */
  override size(): number {
    return this.#checkingAfter(() => this.inner.size());
  }

  /** For the cache that a call asks now. There are none until one of its entries has had an open source. */
  get #departures(): Departures | undefined {
    return this.#claims.departuresOf(currentOf(this.inner));
  }

  #checkingAfter<T>(write: () => T): T {
    try {
      return write();
    } finally {
      this.#claims.check();
    }
  }

  #suspectEntryAt(key: Args): void {
    if (this.#departures?.isAnnounced !== false) return;
    const entry = peekExpired(this.inner, key);
    if (entry) this.#claims.on(resolvedValueOf(entry)).forEach(this.#claims.suspect);
  }

  #leave(tape: Ref<Tape>, holder: object): void {
    this.#collector.unwatch(holder);
    // Release the entries that have left, so that the last reader closes the source at once. Not while a `copy` runs:
    // it may be about to make another reader.
    if (!copying().current) this.#claims.check();
    tape.deref()?.release(holder);
  }

  /** A background refresh has no caller, yet its body must be read in time and its cursor must be closed. */
  async #copyIfUnserved(key: Args, stored: unknown, isPromised: boolean): Promise<void> {
    const value = isPromised ? await stored : stored;
    await promisedCopies();
    if (!this.#tapes.has(value as object)) await copyUnused({ copier: this.#copier, key, value, isPromised });
  }
}
