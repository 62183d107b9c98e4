import {
  AsyncEngine,
  createAsyncControls,
  LONGEST_DELAY,
  type AsyncEntry,
  type AsyncMonitor,
  type Run,
} from '@memokit/async';
import { attachControls, isPending, type Args, type Callable, type Equals } from '@memokit/core';
import { createFingerprints } from './fingerprint';
import { DEFAULT_MAX_TRACKED, History, type Absence, type Snapshot } from './history';
import { createObserver } from './observer';
import { reportOf } from './report';
import { kindOf } from './result-kinds';
import type { Cost } from './savings';
import { createStopwatch } from './stopwatch';
import { SurplusArguments } from './surplus-arguments';
import { Tally } from './tally';
import type { InspectSettings } from './types';
import { createVerifier } from './verifier';

/** What is learnt of one call, until the engine returns its promise. */
interface Frame {
  /** The stored arguments that `equals` said no to. */
  readonly turnedDown: Args[];
  /** The time that the function took to return, if the call has run it. */
  runMs: number;
  /** What has to wait until the engine is done with the call. */
  finish?: () => void;
}

type RunEnd = (kind: string, value: unknown) => void;

const ABSENCES: Record<string, Absence> = { expired: 'expired', deleted: 'invalidated', rejected: 'failed' };

/** `inspect` on the engine of `memoizeAsync`, which tells a monitor what it does. */
export function inspectAsync(fn: Callable, settings: InspectSettings): Callable {
  const { key, equals, shouldCache, abortable, timeout = Infinity } = settings;
  const prints = createFingerprints();
  const history = new History(settings.maxTracked ?? DEFAULT_MAX_TRACKED);
  const tally = new Tally(settings.showArguments);
  const { read, setAside, costOf, looksLikePause } = createStopwatch();
  const counts = { joined: 0, backgroundRefreshes: 0, timeouts: 0 };
  // By entry and not by key, as a key's old value is served while a refresh computes the next.
  const origins = new WeakMap<AsyncEntry, { cost: Cost; snapshot: Snapshot | undefined }>();
  const ends = new WeakMap<Run, RunEnd>();
  let frame: Frame | undefined;
  let isVerifying = false;
  let wasDeclined = false;
  tally.misses.declined = 0;

  const monitor: AsyncMonitor = {
    watchWeight: (totalWeight) => (tally.totalWeight = totalWeight),
    onExpire: (key) => observer.lose(key, 'expired'),
    onRemove: (key, reason) => ABSENCES[reason] && observer.lose(key, ABSENCES[reason]),
    onUnkept: (key) => observer.lose(key, wasDeclined ? 'declined' : 'expired'),
    onSet: (key) => observer.set(key),
    onServe(key, entry, self, args) {
      noteHit(key, entry);
      if (frame && !isVerifying && verifier?.isDue()) frame.finish = () => verify(key, entry, self, args);
    },
    onJoin(run) {
      counts.joined++;
      noteHit(run.call.key, run.entry);
    },
    fnFor: (run) =>
      function (...given) {
        return follow(run, this, given);
      },
    onEnd: (run, { kind, value }) => ends.get(run)?.(kind, value),
  };

  const seenEquals: Equals = (newArgs, storedArgs) => {
    const isSame = (equals as Equals)(newArgs, storedArgs);
    if (!isSame) frame?.turnedDown.push(storedArgs);
    return isSame;
  };

  function seenShouldCache(value: unknown, args: Args): unknown {
    const answer: unknown = shouldCache!(value, args);
    wasDeclined = !answer;
    return answer;
  }

  const callbacks = { equals: equals && seenEquals, shouldCache: shouldCache && seenShouldCache };
  const engine = new AsyncEngine(fn, { ...settings, ...callbacks }, monitor);
  const memoized = engine.createFunction();
  const { calls } = engine.entries;
  const { cache } = calls;
  const observer = createObserver(settings, cache, history, tally, prints);
  const verifier = settings.verify ? createVerifier(fn, settings, cache, tally, prints) : undefined;
  const surplus = new SurplusArguments(fn, settings, observer, tally, prints);

  calls.watcher = {
    invalidate(matches, key) {
      for (const each of key ? [key] : matches.map((match) => match.key)) observer.remove(each, 'invalidated');
    },
    invalidateAll: observer.clear,
  };

  function noteHit(key: Args, entry: AsyncEntry): void {
    const since = read();
    // No run has made a value that was given to `set`, so its hits save nothing.
    observer.hit(key, origins.get(entry)?.cost ?? { ms: 0, mayBePause: false });
    setAside(since);
  }

  function verify(key: Args, entry: AsyncEntry, self: unknown, args: Args): void {
    const signal = () =>
      timeout < LONGEST_DELAY ? AbortSignal.timeout(Math.ceil(timeout)) : new AbortController().signal;
    const recompute = async () => fn.call(calls.receiverFor(self), ...args, ...(abortable ? [signal()] : []));
    isVerifying = true;
    try {
      verifier!.check(recompute, args, key, origins.get(entry)?.snapshot, true);
    } finally {
      isVerifying = false;
    }
  }

  function noteMiss(run: Run, self: unknown, args: Args) {
    const { call, ofKey } = run;
    // The key still has an entry: a value that is too old, or a run that an invalidation has put in doubt.
    if (!run.isStored) observer.lose(call.key, isPending(ofKey.stored) ? 'invalidated' : 'expired');
    const turnedDown = new Set(frame?.turnedDown.map((stored) => observer.idOf(key ? call.key : stored)));
    const miss = observer.miss(self, args, call.key, turnedDown);
    // A call that joined a run in vain starts its own later, when its frame is gone.
    if (frame) frame.finish = () => miss.end(false);
    else miss.end(false);
    return miss;
  }

  /** Runs the function for the engine, and prepares what is to be noted when the run ends. */
  function follow(run: Run, self: unknown, given: unknown[]): Promise<unknown> {
    const entered = read();
    const args = abortable ? given.slice(0, -1) : given;
    const miss = run.purpose === 'miss' ? noteMiss(run, self, args) : undefined;
    const trace = miss?.trace ?? observer.refresh(self, run.call.key);
    const sighting = miss?.isNew ? surplus.sight(args) : undefined;
    const snapshot = verifier?.snapshotOf(args);
    const cost: Cost = (trace.cost = { ms: 0, mayBePause: false });
    let stopTiming: (() => void) | undefined;
    if (run.purpose === 'revalidation') counts.backgroundRefreshes++;
    origins.set(run.entry, { cost, snapshot });

    ends.set(run, (kind, value) => {
      stopTiming?.();
      if (kind === 'timeout') counts.timeouts++;
      if (kind === 'value') {
        tally.resultKinds.add(kindOf(value));
        miss?.compareResult(value);
        if (sighting) surplus.count(sighting, value);
        if (snapshot) verifier?.noteResult(snapshot, run.call.key, value);
      } else if (trace.cost === cost && (miss || run.isStored)) {
        // Neither a newer run nor a value that a failed refresh has left in place can answer the next call.
        trace.gone = 'failed';
      }
    });

    setAside(entered);
    const began = read();
    try {
      const result = Promise.resolve(fn.apply(self, given));
      stopTiming = tally.savings.time(result, cost);
      return result;
    } finally {
      const ms = read() - began;
      Object.assign(cost, { ms: costOf(ms), mayBePause: looksLikePause(ms) });
      if (frame) frame.runMs = ms;
    }
  }

  function inspected(this: unknown, ...args: unknown[]): unknown {
    const outer = frame;
    const own: Frame = (frame = { turnedDown: [], runMs: 0 });
    const began = read();
    try {
      return memoized.apply(this, args);
    } finally {
      frame = outer;
      const ended = read();
      tally.spentMs += ended - began - own.runMs;
      own.finish?.();
      setAside(ended);
    }
  }

  function report() {
    const { stale, runs, failures } = engine.stats;
    return reportOf(fn, settings, tally, history, cache, { ...counts, stale, runs, failures });
  }

  return attachControls(inspected, fn, { ...createAsyncControls(engine, inspected), report });
}
