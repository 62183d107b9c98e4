import { openSlottedMap, openWithSlots } from '@memokit/caches';
import {
  areRunsHeard,
  clearBetweenTests,
  clockOf,
  hasFailed,
  isInvalidated,
  isPending,
  joinableOf,
  usageOf,
  type Args,
  type Call,
  type Callable,
  type Cause,
  type Earlier,
  type Guard,
} from '@memokit/core';
import { throwIfAborted } from './abort-listeners';
import { isWorkerd } from './background';
import { Entries } from './entries';
import type { Environment } from './environment';
import { Freshness, type Verdict } from './freshness';
import { LateCall } from './late-call';
import type { AsyncJoinable, AsyncMember } from './membership';
import type { AsyncMonitor } from './monitor';
import { Run, type AsyncEntry, type Purpose } from './run';
import { Runner } from './runner';
import { mayEndInSignal, signalTakerFor, type TakeSignal } from './signals';
import type { AsyncSettings, Stats } from './types';

/**
 * After this many retries, a call no longer joins a run that may have been invalidated. Otherwise a steady stream of
 * invalidations could keep the call waiting forever.
 */
const MOST_RETRIES = 3;

/** A call, with what the function needs to run for it. */
interface Invocation extends Call {
  readonly self: unknown;
  /** Its arguments, those past `maxArgs` too. */
  readonly all: Args;
  /** How often the call has joined a run and then had to start again. */
  readonly retries: number;
}

const invocationOf = ({ key, args }: Call, self: unknown, all: Args, retries = 0): Invocation => ({
  key,
  args,
  self,
  all,
  retries,
});

/** Decides whether a call is served from the cache, joins a run or starts one. */
export class AsyncEngine implements Guard {
  readonly stats: Stats = { hits: 0, misses: 0, stale: 0, runs: 0, failures: 0, runTime: 0 };
  readonly entries: Entries;
  /** Under `abortable`. */
  readonly #takeSignal: TakeSignal | undefined;
  readonly #env: Environment;
  readonly #runner: Runner;
  /** In a group. */
  readonly #member: AsyncMember | undefined;

  constructor(fn: Callable, settings: AsyncSettings, monitor?: AsyncMonitor) {
    // Successive entries under one key are told apart by identity, so the cache must keep the entry objects.
    const usage = { ...usageOf(settings), readsFieldsOnly: false, monitor };
    const opened = settings.cache ? openWithSlots(settings.cache, usage) : openSlottedMap(usage);
    const group = joinableOf(settings.group) as AsyncJoinable | undefined;
    const clock = clockOf(settings.now);
    const clear = () => this.entries.calls.clear();
    const member = (this.#member = group?.createAsyncMember(fn, { cache: opened, clock, clear }));
    this.#takeSignal = settings.abortable ? signalTakerFor(fn, settings.maxArgs) : undefined;
    const freshness = new Freshness(settings);
    this.entries = new Entries(member?.cache ?? opened, settings, clock, freshness.grace, member, monitor);
    clearBetweenTests(this.entries.calls);
    this.#env = {
      settings,
      entries: this.entries,
      freshness,
      clock,
      stopwatch: clockOf(),
      member,
      monitor,
      stats: this.stats,
    };
    this.#runner = new Runner(fn, this.#env);
  }

  /** The memoized function. Where the cache has a hit path, that answers the calls whose entries are fresh. */
  createFunction(): Callable {
    const engine = this;
    const { calls } = this.entries;
    function lookUp(this: unknown, ...args: unknown[]): unknown {
      try {
        const signal = engine.takeSignal(args);
        throwIfAborted(signal);
        const call = calls.callOf(this, args);
        const entry = engine.#find(this, call);
        if (entry) return calls.deliver(engine.#answer(invocationOf(call, this, args), entry, signal), call.key, entry);
        engine.stats.misses++;
        return calls.deliver(
          engine.#runner.join(engine.#startFirst(invocationOf(call, this, args), 'miss'), signal),
          call.key,
        );
      } catch (error) {
        return Promise.reject(error);
      }
    }
    const hitPath = this.#env.monitor ? undefined : calls.hitPath(lookUp, this);
    if (!hitPath || !this.#env.settings.abortable) return hitPath ?? lookUp;
    return function (...args) {
      return (mayEndInSignal(args[args.length - 1]) ? lookUp : hitPath).apply(this, args);
    };
  }

  /** Tells the cache's hit path whether the slot's value may be served, and counts the hit. */
  tryHit(slot: number): boolean {
    if (!this.entries.isFreshAt(slot) || this.#member?.tryHit(slot) === false) return false;
    this.stats.hits++;
    return true;
  }

  /** Under `abortable`, takes the caller's signal off the end of `args`. */
  takeSignal(args: unknown[]): AbortSignal | undefined {
    return this.#takeSignal?.(args);
  }

  /**
   * Whether a call would get this entry's promise. `isShown` is true for `peek`, whose caller gets the promise and so
   * may wait for a pending entry.
   */
  wouldServe(key: Args, entry: AsyncEntry, isShown: boolean): boolean {
    if (this.#member?.isCurrent(entry, false) === false) return false;
    if (isShown || !isPending(entry)) this.#member?.read(entry);
    if (isPending(entry)) {
      const run = entry.runs?.pending[0];
      return run !== undefined && !run.hasOverlappedInvalidation;
    }
    return this.#judge(entry, this.entries.freshUntil(key, entry), this.#env.clock.now()) !== 'compute';
  }

  refresh(self: unknown, args: Args, signal: AbortSignal | undefined): unknown {
    throwIfAborted(signal);
    const { calls } = this.entries;
    const invocation = invocationOf(calls.callOf(self, args), self, args);
    const entry = this.#find(self, invocation);
    const run = entry ? this.#startRefresh(invocation, entry, 'refresh') : this.#startFirst(invocation, 'refresh');
    return calls.deliver(this.#runner.join(run, signal), invocation.key, entry);
  }

  set(call: Call, value: unknown): void {
    this.entries.sweep();
    this.entries.takeCause(call.key);
    this.entries.calls.invalidate(call);
    const run = new Run(this.#env, call, { purpose: 'set' });
    try {
      this.entries.replace(call, run.entry, value);
    } finally {
      // An `onEvict` may throw after the entry is stored. Settle the entry anyway, or it would stay pending forever.
      this.#runner.adopt(run, value);
    }
  }

  /**
   * The entry for a call. In a group, an entry whose dependencies have changed is removed: it cannot even be served
   * stale.
   */
  #find(self: unknown, call: Call): AsyncEntry | undefined {
    const { calls } = this.entries;
    const entry = calls.find(self, call) as AsyncEntry | undefined;
    if (entry && this.#runner.endTimedOut(entry)) return this.#find(self, call);
    if (!entry || isPending(entry) || this.#member?.isCurrent(entry, true) !== false) return entry;
    const cause = this.#causeOf(entry);
    // Do not notify the results that read this entry: they notice the change when they are next checked. Notifying them
    // would keep new calls from joining a pending run that has read a stale value.
    if (this.#runner.admission.retire(calls.keyOfFound(entry, call.key), entry, 'deleted'))
      return this.#find(self, call);
    this.entries.noteCause(call.key, cause);
  }

  /** For `onRun`: what has put a member's entry out of date. */
  #causeOf(entry: AsyncEntry): Cause | undefined {
    return areRunsHeard() ? this.#member?.causeOf?.(entry) : undefined;
  }

  /** Whether nothing that has happened so far can have put a pending run out of date. */
  #isSure(run: Run): boolean {
    return !run.hasOverlappedInvalidation && this.#member?.isCurrent(run.entry, true) !== false;
  }

  #answer(invocation: Invocation, entry: AsyncEntry, signal: AbortSignal | undefined): Promise<unknown> {
    const { stats, entries } = this;
    const key = entries.calls.keyOfFound(entry, invocation.key);
    const freshUntil = entries.freshUntil(key, entry);
    const time = freshUntil === Infinity ? 0 : this.#env.clock.quickNow();
    const verdict = this.#judge(entry, freshUntil, time);
    if (verdict !== 'compute') {
      stats.hits++;
      this.#env.monitor?.onServe(key, entry, invocation.self, invocation.all);
      if (time >= freshUntil) {
        stats.stale++;
        this.#member?.serveStale(entry, freshUntil, this.#env.freshness.staleUntil(freshUntil, time));
      }
      // Record the read first. The refresh may evict the entry, and the group keeps an evicted entry's dependencies
      // only if the entry has readers.
      this.#member?.read(entry);
      if (verdict === 'revalidate' && !this.#runner.liveRunOf(entry))
        this.#startRefresh(invocation, entry, 'revalidation');
      return entry.value;
    }

    const takesStandIn = !hasFailed(entry) && this.#env.freshness.mayStandIn(freshUntil, time);
    const run = this.#runner.liveRunOf(entry);
    if (run && entries.calls.serves(run.entry, invocation.self)) {
      if (this.#isSure(run)) {
        if (isWorkerd()) return this.#joinOrCallAgain(invocation, run, signal, takesStandIn);
        this.#countJoin(run);
        return this.#runner.join(run, signal, takesStandIn);
      }
      if (invocation.retries < MOST_RETRIES && this.#member?.mayBeCurrent(run.entry) !== false)
        return this.#joinLate(invocation, run, signal, takesStandIn);
    }
    stats.misses++;
    if (run) entries.noteCause(key, this.#causeOf(run.entry));
    if (entry.runs || takesStandIn)
      return this.#runner.join(this.#startRefresh(invocation, entry, 'miss'), signal, takesStandIn);
    const expired = entries.calls.reuse?.replacedAt(key);
    entries.noteCause(invocation.key, { reason: 'expired' });
    entries.remove(key, entry, 'expired');
    return this.#runner.join(this.#startFirst(invocation, 'miss', expired), signal);
  }

  /** Joins a run after an invalidation. Calls between the same two invalidations get one promise, as React's `use` needs. */
  #joinLate(
    invocation: Invocation,
    run: Run,
    signal: AbortSignal | undefined,
    takesStandIn: boolean,
  ): Promise<unknown> {
    const { invalidations } = this.entries;
    const needsOwnPromise = signal || takesStandIn || isWorkerd();
    const count = needsOwnPromise ? undefined : this.#member ? this.#member.countForSharing() : invalidations.latest;
    const shared = run.callers.sharedAt(count);
    if (shared) {
      this.#countJoin(run);
      return shared;
    }
    const late = new LateCall(invalidations.nextMoment());
    const promise = this.#joinOrCallAgain(invocation, run, signal, takesStandIn, late);
    if (count !== undefined) run.callers.share(count, late, promise);
    return promise;
  }

  /** Joins a run, and calls again if the call is turned away, or if workerd drops the run with the request that began it. */
  async #joinOrCallAgain(
    first: Invocation,
    run: Run,
    signal: AbortSignal | undefined,
    takesStandIn: boolean,
    late?: LateCall,
  ): Promise<unknown> {
    const isInVain = () => run.isDropped || late?.isTurnedAway;
    if (isWorkerd()) this.#runner.endIfDropped(run);
    try {
      return await this.#runner.join(run, signal, takesStandIn, late);
    } catch (error) {
      if (!isInVain()) throw error;
    } finally {
      late?.read?.end();
      if (!isInVain()) this.#countJoin(run);
    }
    throwIfAborted(signal);
    const invocation = invocationOf(first, first.self, first.all, first.retries + 1);
    const entry = this.#find(invocation.self, invocation);
    if (entry) return this.#answer(invocation, entry, signal);
    this.stats.misses++;
    return this.#runner.join(this.#startFirst(invocation, 'miss'), signal);
  }

  #countJoin(run: Run): void {
    this.stats.hits++;
    this.#env.monitor?.onJoin(run);
  }

  /** A kept failure is served while it is fresh, and never stale. */
  #judge(entry: AsyncEntry, freshUntil: number, time: number): Verdict {
    if (hasFailed(entry)) return time < freshUntil ? 'serve' : 'compute';
    return this.#env.freshness.judge(freshUntil, time, entry.backoff);
  }

  /** Starts the run for a new entry, which is stored while pending so that other callers find it. */
  #startFirst(invocation: Invocation, purpose: Purpose, expired?: Earlier): Run {
    // A recursive function repeats this stack frame at each level. Another local, or a default for `expired`, would
    // enlarge the frame and so reduce the possible depth.
    const { entries } = this;
    expired ??= entries.calls.reuse?.replacedAt(invocation.key);
    entries.sweep();
    const run = new Run(this.#env, invocation, { purpose, self: invocation.self, expired });
    // Until the entry is stored, only the log can tell of a `delete`.
    const since = entries.calls.log.begin();
    const hasReturned = this.#runner.start(run, entries.calls.receiverFor(invocation.self), invocation.all);
    entries.calls.log.end();
    // A call that throws changes nothing, unless its failure is to be kept.
    if ((hasReturned || this.#env.settings.errorMaxAge) && !isInvalidated(since, invocation.key)) {
      this.#runner.reportingErrors(run, () => entries.put(invocation, run.entry));
    }
    return run;
  }

  /** Starts a run whose entry will take the place of `entry`. */
  #startRefresh(invocation: Invocation, entry: AsyncEntry, purpose: Purpose): Run {
    const { calls } = this.entries;
    // `equals` may have matched an entry with other arguments than this call's. Run with the entry's arguments, because
    // callers with those arguments will join this run.
    const call = this.#env.settings.equals
      ? { key: calls.keyOfFound(entry, invocation.key), args: entry.args! }
      : invocation;
    const uncounted = invocation.all.slice(invocation.args.length);
    const run = new Run(this.#env, call, { purpose, self: invocation.self, replacing: entry });
    this.#runner.start(run, calls.receiverFor(invocation.self), [...call.args, ...uncounted]);
    return run;
  }
}
