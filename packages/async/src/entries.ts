import { ExpiryQueue, type SlottedCache } from '@memokit/caches';
import {
  areRunsHeard,
  atOnce,
  CallCache,
  callEach,
  hasFailed,
  resolvedValueOf,
  type Args,
  type Call,
  type Cause,
  type Clock,
  type RemovalReason,
  type Slots,
} from '@memokit/core';
import { holdWeakly } from './hold-weakly';
import { ANY, Invalidations } from './invalidations';
import type { AsyncMember } from './membership';
import type { AsyncMonitor } from './monitor';
import { Removals } from './removals';
import type { AsyncEntry } from './run';
import { TagIndex } from './tag-index';
import { NO_VALUE, UNSERVED, type Terms } from './terms';
import type { AsyncSettings } from './types';

/** The tag of a kept failure, which no tag of a user's can equal. */
const FAILURE = {};

/** The entries of an async function in any cache, with a deadline and tags beside each. */
export class Entries {
  readonly calls: CallCache;
  readonly invalidations: Invalidations;
  readonly #member: AsyncMember | undefined;
  readonly #monitor: AsyncMonitor | undefined;
  readonly #slots: Slots;
  readonly #expiry: ExpiryQueue;
  /**
   * A second queue, for the deadlines of kept failures. A failure is never served stale, so it is removed as soon as it
   * expires.
   */
  readonly #failures: ExpiryQueue | undefined;
  readonly #tags: TagIndex | undefined;
  readonly #clock: Clock;
  readonly #settings: AsyncSettings;
  /** Only while `onRun` has a listener. */
  #removals: Removals | undefined;

  constructor(
    cache: SlottedCache,
    settings: AsyncSettings,
    clock: Clock,
    grace: number,
    member: AsyncMember | undefined,
    monitor?: AsyncMonitor,
  ) {
    this.calls = new CallCache(cache, settings);
    this.calls.watcher = this.#member = member;
    this.invalidations = new Invalidations(member);
    this.#monitor = monitor;
    this.#slots = cache.slots;
    this.#clock = clock;
    this.#expiry = new ExpiryQueue(grace);
    this.#settings = settings;
    this.#slots.attach(this.#expiry);
    if ((settings.cacheRejections || settings.errorMaxAge) && grace > 0)
      this.#slots.attach((this.#failures = new ExpiryQueue()));
    if (settings.tags) this.#slots.attach((this.#tags = new TagIndex()).column);
  }

  isFreshAt(slot: number): boolean {
    const deadline = this.#expiry.deadlineOf(slot);
    return deadline === Infinity || this.#clock.quickNow() < deadline;
  }

  freshUntil(key: Args, entry: AsyncEntry): number {
    const slot = this.#slots.slotOf(key, entry);
    return slot === undefined ? NO_VALUE : this.#expiry.deadlineOf(slot);
  }

  holds(key: Args, entry: AsyncEntry): boolean {
    return this.calls.cache.peek(key) === entry;
  }

  /** Stores an entry. Without `terms`, the entry is stored as pending. */
  put(call: Call, entry: AsyncEntry, terms = UNSERVED): void {
    this.#saveArgs(entry, call.args);
    this.calls.put(call, entry, (slot) => this.#apply(slot, terms));
  }

  /** Stores a pending entry in place of the call's stored entries and runs in flight. */
  replace(call: Call, entry: AsyncEntry, given: unknown): void {
    this.#saveArgs(entry, call.args);
    this.calls.replace(call, entry, given, (slot) => this.#apply(slot, UNSERVED));
  }

  /** Gives a stored entry its terms, now that it has settled. */
  setTerms(key: Args, entry: AsyncEntry, terms: Terms): void {
    const slot = this.#slots.slotOf(key, entry);
    if (slot !== undefined) this.#apply(slot, terms);
  }

  remove(key: Args, entry: AsyncEntry, reason: RemovalReason): void {
    const slot = this.#slots.slotOf(key, entry);
    if (slot === undefined) return;
    this.#monitor?.onRemove(key, reason);
    this.#slots.remove(slot, reason);
  }

  /** Remembers why a key's entry is of no more use, for the report of its next run. */
  noteCause(key: Args, cause: Cause | undefined): void {
    if (cause && areRunsHeard()) (this.#removals ??= new Removals()).add(key, cause);
  }

  /** Returns why a key has no entry, if the cause is known, and then forgets the cause. */
  takeCause(key: Args): Cause | undefined {
    if (!areRunsHeard()) return (this.#removals = undefined);
    // A cache may have deadlines of its own, as `ttlCache` does.
    const { cache } = this.calls;
    return (
      this.#removals?.take(key) ?? (cache.peekExpired?.(key) && !cache.peek(key) ? { reason: 'expired' } : undefined)
    );
  }

  /**
   * Removes the entries that are too old to serve, even stale. An entry that is being refreshed stays in the cache, and
   * only leaves the expiry queue until `requeue`.
   */
  sweep(): void {
    this.#sweep(this.#expiry);
    if (this.#failures) this.#sweep(this.#failures);
  }

  requeue(key: Args, entry: AsyncEntry): void {
    const slot = this.#slots.slotOf(key, entry);
    if (slot !== undefined) this.#expiry.schedule(slot, this.#expiry.deadlineOf(slot));
  }

  invalidateTag(tag: string): number {
    if (!this.#tags) return 0;
    this.invalidations.record(tag);
    // Had it succeeded, a failed call might have had the tag.
    if (this.#settings.errorMaxAge) this.#removeWhere(this.#tags.slotsOf(FAILURE));
    return this.#removeWhere(this.#tags.slotsOf(tag), (key) => {
      this.noteCause(key, { reason: 'tag', detail: tag });
      return true;
    });
  }

  deleteWhere(given: (args: Args, value: unknown) => boolean): number {
    const test = (args: Args, value: unknown) => atOnce('deleteWhere: its test', given([...args], value));
    // The test may throw for a pending run's value, or for a failure. No caller should get that error, so treat it as a
    // match.
    function mayCover(args: Args, value?: unknown): boolean {
      try {
        return test(args, value);
      } catch {
        return true;
      }
    }
    this.invalidations.record(ANY, ({ args, value }) => mayCover(args, value));
    const all = Array.from({ length: this.#slots.count }, (_, slot) => slot);
    return this.#removeWhere(all, (key, entry) => {
      // Under `key`, a weak cache's entry can outlive arguments that `test` would need.
      const args = entry.weakArgs ? entry.weakArgs() : (entry.args ?? key);
      if (hasFailed(entry)) return !!this.#settings.errorMaxAge && (!args || mayCover(args));
      return !args || test(args, resolvedValueOf(entry));
    });
  }

  #sweep(queue: ExpiryQueue): void {
    if (queue.first === undefined) return;
    queue.sweep(this.#clock.now(), this.#slots.count, (slot) => {
      const match = this.#at(slot);
      if (match?.entry.runs) return queue.vacate(slot);
      if (match) this.#monitor?.onRemove(match.key, 'expired');
      if (match) this.noteCause(match.key, { reason: 'expired' });
      this.#slots.remove(slot, 'expired');
    });
  }

  /**
   * Removes and counts the values in `slots` that pass `test`. An entry that cannot be reached is removed without being
   * tested or counted.
   */
  #removeWhere(slots: number[], test: (key: Args, entry: AsyncEntry) => boolean = () => true): number {
    // Slots move when `test` or an `onEvict` uses the cache, so they are all read first.
    const reached = [];
    const left = [];
    for (const slot of slots) {
      if (this.#expiry.deadlineOf(slot) === NO_VALUE) continue;
      const match = this.#at(slot);
      if (match) reached.push(match);
      else left.push(slot);
    }
    // From the highest down, as each removal moves the last slot.
    for (const slot of left.sort((a, b) => b - a)) this.#slots.remove(slot, 'deleted');
    const matches = reached.filter(({ key, entry }) => test(key, entry));
    this.calls.reuse?.loosen();
    this.#member?.invalidateByValue(matches);
    // Mark every match as invalid first. An `onEvict` may call the function or throw, and no match may be served
    // afterwards.
    for (const { key, entry } of matches) this.setTerms(key, entry, UNSERVED);
    callEach(matches.map(({ key, entry }) => this.remove.bind(this, key, entry, 'deleted')));
    return matches.length;
  }

  #at(slot: number) {
    return this.#slots.at(slot) as { key: Args; entry: AsyncEntry } | undefined;
  }

  #apply(slot: number, { freshUntil, tags, isFailure }: Terms): void {
    if (isFailure) this.#failures?.schedule(slot, freshUntil);
    this.#expiry.schedule(slot, freshUntil);
    if (isFailure || tags.length > 0) this.#tags?.add(slot, isFailure ? [FAILURE] : tags);
  }

  /** `deleteWhere` asks for the arguments, which under `key` only the entry can give. */
  #saveArgs(entry: AsyncEntry, args: Args): void {
    if (!this.#settings.key) return;
    if (this.calls.cache.traits.isWeak) entry.weakArgs = holdWeakly(args);
    else entry.keepsArgs = true;
  }
}
