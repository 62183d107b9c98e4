import {
  CacheWrapper,
  clockOf,
  hasFailed,
  isPending,
  keepArgs,
  lifetimeOf,
  resolvedValueOf,
  whenSettled,
  type Args,
  type Callable,
  type EntryTest,
  type HitRules,
  type Monitor,
  type Clock,
  type HeldEntry,
  type Guard,
  type Lifetime,
  type OnStored,
  type OpenCache,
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
export class AgingCache extends CacheWrapper<SlottedCache> implements Guard {
  readonly put: OpenCache['put'];
  readonly #maxAge: Lifetime;
  readonly #clock: Clock;
  readonly #expiry = new ExpiryQueue();
  /** Under `sliding`: how far each use moves the deadline. */
  readonly #lives: ValueColumn<number> | undefined;
  readonly #monitor: Monitor | undefined;

  constructor(inner: SlottedCache, { maxAge, sliding, now }: Aging, { monitor }: Usage) {
    super(inner);
    // With a spread, V8 gives each of these objects a shape of its own.
    this.traits = Object.assign({}, inner.traits, { maxAge });
    this.put = inner.put && typeof maxAge === 'number' ? this.#put : undefined;
    this.#maxAge = maxAge;
    this.#clock = clockOf(now);
    this.#monitor = monitor;
    this.slots.attach(this.#expiry);
    if (sliding) this.slots.attach((this.#lives = new ValueColumn()));
  }

  override hitPath({ miss, serves, guard }: HitRules): Callable | undefined {
    return super.hitPath({ miss, serves, guard: both(this, guard) });
  }

  /** Whether a slot's entry is live. If so, this counts as a use of it. */
  tryHit(slot: number): boolean {
    const time = this.#clock.quickNow();
    if (!(time < this.#expiry.deadlineOf(slot))) return false;
    if (this.#lives) this.#expiry.schedule(slot, time + this.#lives.get(slot)!);
    return true;
  }

  override get(key: Args): HeldEntry | undefined {
    const entry = this.inner.get(key);
    const slot = entry && this.slots.slotOf(key, entry);
    return slot !== undefined && this.tryHit(slot) ? entry : undefined;
  }

  override peek(key: Args): HeldEntry | undefined {
    const entry = this.inner.peek(key);
    return entry && this.#isLive(this.slots.slotOf(key, entry)) ? entry : undefined;
  }

  override set(key: Args, entry: HeldEntry, onStored?: OnStored): void {
    const args = typeof this.#maxAge === 'number' ? key : keepArgs(key, entry);
    const life = isPending(entry) ? Infinity : this.#lifeOf(entry, args);
    const time = this.#sweep();
    entry.onDeadline?.(this.#clock, time + life);
    // With closures instead, traffic that often misses is 4% slower.
    if (isPending(entry)) whenSettled(entry, this.#startSettled.bind(this, key, entry, args));
    this.inner.set(key, entry, this.#start.bind(this, life, time, onStored));
  }

  override size(): number {
    this.#sweep();
    return this.inner.size();
  }

  protected override scan(test: EntryTest): HeldEntry | undefined {
    return super.scan((entry, slot) => this.#isLive(slot) && test(entry, slot));
  }

  #put(key: Args, value: unknown, owner: unknown): number {
    const time = this.#sweep();
    const slot = this.inner.put!(key, value, owner) as number;
    this.#start(this.#maxAge as number, time, undefined, slot);
    return slot;
  }

  /** Removes what has expired, and gives the time. */
  #sweep(): number {
    const time = this.#clock.now();
    this.#expiry.sweep(time, this.slots.count, this.#expire);
    return time;
  }

  #isLive(slot: number | undefined): boolean {
    return slot !== undefined && this.#clock.quickNow() < this.#expiry.deadlineOf(slot);
  }

  #lifeOf(entry: HeldEntry, args: Args): number {
    // A failure has no value to ask a function about.
    if (hasFailed(entry) && typeof this.#maxAge !== 'number') return 0;
    return lifetimeOf(this.#maxAge, resolvedValueOf(entry), args);
  }

  #start(life: number, time: number, onStored: OnStored | undefined, slot: number): void {
    this.#expiry.schedule(slot, time + life);
    this.#lives?.set(slot, life);
    onStored?.(slot);
  }

  #startSettled(key: Args, entry: HeldEntry, args: Args): void {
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
    const key = this.#monitor && this.slots.at(slot)?.key;
    if (key) this.#monitor.onExpire(key);
    this.slots.remove(slot, 'expired');
  };
}

const both = (first: Guard, second: Guard | undefined): Guard =>
  second ? { tryHit: (slot) => first.tryHit(slot) && second.tryHit(slot) } : first;
