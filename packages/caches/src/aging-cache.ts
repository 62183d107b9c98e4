import {
  clockOf,
  isPending,
  keepArgs,
  lifetimeOf,
  peekExpired,
  resolvedValueOf,
  type Args,
  type Clock,
  type Entry,
  type Guard,
  type Lifetime,
  type OnStored,
  type OpenCache,
  type RemovalReason,
  type Slots,
  type Traits,
  type Usage,
} from '@memokit/core';
import { ExpiryQueue } from './slots/expiry-queue';
import type { SlottedCache } from './slots/tracked-cache';
import { ValueColumn } from './slots/value-column';

export interface Aging {
  readonly maxAge: Lifetime;
  readonly sliding?: boolean | undefined;
  readonly now?: (() => number) | undefined;
}

/** Adds a column of deadlines to another cache. It sets no timer: reads check the deadline, and writes sweep. */
export class AgingCache implements OpenCache, Guard {
  readonly slots: Slots;
  readonly traits: Traits;
  readonly find: OpenCache['find'];
  readonly hitPath: OpenCache['hitPath'];
  readonly current: OpenCache['current'];
  readonly #inner: OpenCache;
  readonly #maxAge: Lifetime;
  readonly #clock: Clock;
  readonly #expiry = new ExpiryQueue();
  /** Under `sliding`: how far each use moves the deadline. */
  readonly #lives: ValueColumn<number> | undefined;
  readonly #onExpire: Usage['onExpire'];

  constructor(inner: SlottedCache, options: Aging, { onExpire }: Usage) {
    const { maxAge, sliding, now } = options;
    this.slots = inner.slots;
    // With a spread, V8 gives each of these objects a shape of its own.
    this.traits = Object.assign({}, inner.traits, {
      maxAge,
      recipe: { name: 'ttlCache', options, inner: inner.traits },
    });
    this.current = inner.current;
    this.#inner = inner;
    this.#maxAge = maxAge;
    this.#clock = clockOf(now);
    this.#onExpire = onExpire;
    this.slots.attach(this.#expiry);
    if (sliding) this.slots.attach((this.#lives = new ValueColumn()));
    this.find = inner.find && ((test) => inner.find!((entry, slot) => this.#isLive(slot) && test(entry, slot)));
    this.hitPath =
      inner.hitPath && (({ miss, serves, guard }) => inner.hitPath!({ miss, serves, guard: both(this, guard) }));
  }

  /** Whether a slot's entry is live. If so, this counts as a use of it. */
  tryHit(slot: number): boolean {
    const time = this.#clock.quickNow();
    if (!(time < this.#expiry.deadlineOf(slot))) return false;
    if (this.#lives) this.#expiry.schedule(slot, time + this.#lives.get(slot)!);
    return true;
  }

  get(key: Args): Entry | undefined {
    const entry = this.#inner.get(key);
    const slot = entry && this.slots.slotOf(key, entry);
    return slot !== undefined && this.tryHit(slot) ? entry : undefined;
  }

  peek(key: Args): Entry | undefined {
    const entry = this.#inner.peek(key);
    return entry && this.#isLive(this.slots.slotOf(key, entry)) ? entry : undefined;
  }

  peekExpired(key: Args): Entry | undefined {
    return peekExpired(this.#inner, key);
  }

  set(key: Args, entry: Entry, onStored?: OnStored): void {
    const args = typeof this.#maxAge === 'number' ? key : keepArgs(key, entry);
    const life = isPending(entry) ? Infinity : this.#lifeOf(entry, args);
    const time = this.#clock.now();
    this.#expiry.sweep(time, this.slots.count, this.#expire);
    entry.onDeadline?.(this.#clock, time + life);
    // With closures instead, traffic that often misses is 4% slower.
    entry.onSettled?.push(this.#startSettled.bind(this, key, entry, args));
    this.#inner.set(key, entry, this.#start.bind(this, life, time, onStored));
  }

  delete(key: Args, reason?: RemovalReason): void {
    this.#inner.delete(key, reason);
  }

  clear(): void {
    this.#inner.clear();
  }

  size(): number {
    this.#expiry.sweep(this.#clock.now(), this.slots.count, this.#expire);
    return this.#inner.size();
  }

  #isLive(slot: number | undefined): boolean {
    return slot !== undefined && this.#clock.quickNow() < this.#expiry.deadlineOf(slot);
  }

  #lifeOf(entry: Entry, args: Args): number {
    // A failure has no value to ask a function about.
    if (entry.hasFailed && typeof this.#maxAge !== 'number') return 0;
    return lifetimeOf(this.#maxAge, resolvedValueOf(entry), args);
  }

  #start(life: number, time: number, onStored: OnStored | undefined, slot: number): void {
    this.#expiry.schedule(slot, time + life);
    this.#lives?.set(slot, life);
    onStored?.(slot);
  }

  #startSettled(key: Args, entry: Entry, args: Args): void {
    // A `maxAge` that throws gives no life.
    let life = 0;
    try {
      life = this.#lifeOf(entry, args);
    } finally {
      const time = this.#clock.now();
      const slot = this.slots.slotOf(key, entry);
      if (slot !== undefined) this.#start(life, time, undefined, slot);
      entry.onDeadline?.(this.#clock, time + life);
    }
  }

  readonly #expire = (slot: number): void => {
    const key = this.#onExpire && this.slots.at(slot)?.key;
    if (key) this.#onExpire(key);
    this.slots.remove(slot, 'expired');
  };
}

const both = (first: Guard, second: Guard | undefined): Guard =>
  second ? { tryHit: (slot) => first.tryHit(slot) && second.tryHit(slot) } : first;
