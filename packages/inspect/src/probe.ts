import { isNativePromise, type Args, type Callable, type Equals, type OpenCache } from '@memokit/core';
import type { Fingerprints } from './fingerprint';
import type { Trace } from './history';
import type { Observer } from './observer';
import { kindOf } from './result-kinds';
import type { Cost } from './savings';
import { createStopwatch } from './stopwatch';
import { SurplusArguments, type Sighting } from './surplus-arguments';
import type { Tally } from './tally';
import type { InspectSettings } from './types';
import { createVerifier } from './verifier';

/** What is learnt of one call, or one use of a control, while the engine has it. */
interface Frame {
  /** The arguments that count, what `key` gave, or the stored arguments that `equals` matched. */
  key: Args;
  turnedDown?: Set<number>;
  run?: Measurement;
}

/** A miss's run of the function. */
interface Measurement {
  trace: Trace;
  end(hasThrown: boolean): void;
  compareResult(value: unknown): void;
  sighting: Sighting | undefined;
  ms: number;
  result: unknown;
}

/** Wraps a function and its callbacks, so that the real engine runs on them and each call is seen. */
export function createProbe(
  fn: Callable,
  options: InspectSettings,
  cache: OpenCache,
  observer: Observer,
  tally: Tally,
  prints: Fingerprints,
) {
  const { key, equals, context, maxArgs, verify } = options;
  const { read, setAside, costOf, looksLikePause } = createStopwatch();
  const verifier = verify ? createVerifier(fn, options, cache, tally, prints) : undefined;
  const surplus = new SurplusArguments(fn, options, observer, tally, prints);
  const counted = (args: Args) => (maxArgs === undefined ? args : args.slice(0, maxArgs));
  let frame: Frame | undefined;
  let isVerifying = false;

  function run(this: unknown, ...args: unknown[]): unknown {
    if (isVerifying) return fn.apply(this, args);
    const entered = read();
    const { trace, end, compareResult, isNew } = observer.miss(this, args, frame!.key, frame!.turnedDown);
    const sighting = isNew ? surplus.sight(args) : undefined;
    const own: Measurement = (frame!.run = { trace, end, compareResult, sighting, ms: 0, result: undefined });
    trace.snapshot = verifier?.snapshotOf(args);
    setAside(entered);
    const began = read();
    try {
      return (own.result = fn.apply(this, args));
    } finally {
      own.ms = read() - began;
    }
  }

  function seenKey(this: unknown, ...args: unknown[]): unknown {
    const value = key!.apply(this, args);
    if (frame && !isVerifying) frame.key = [value];
    return value;
  }

  const seenEquals: Equals = (newArgs, storedArgs) => {
    const isSame = (equals as Equals)(newArgs, storedArgs);
    if (!frame || frame.run || isVerifying) return isSame;
    const since = read();
    if (!isSame) (frame.turnedDown ??= new Set()).add(observer.idOf(key ? frame.key : storedArgs));
    else if (!key) frame.key = storedArgs;
    setAside(since);
    return isSame;
  };

  function noteRun(
    { trace, end, compareResult, sighting, ms, result }: Measurement,
    key: Args,
    served: [unknown] | undefined,
  ): void {
    end(!served);
    const { snapshot } = trace;
    const cost: Cost = (trace.cost = { ms: costOf(ms), mayBePause: looksLikePause(ms) });
    if (!served) return;

    function noteValue(value: unknown): void {
      tally.resultKinds.add(kindOf(value));
      compareResult(value);
      if (sighting) surplus.count(sighting, value);
      if (snapshot) verifier?.noteResult(snapshot, key, value);
    }

    if (!isNativePromise(result)) return noteValue(result);
    // Where the engine watches a promise it gives callers another, so watching it too hides no rejection.
    if (served[0] === result) return;
    tally.savings.time(result, cost);
    result.then(noteValue, () => {
      if (!options.cacheRejections && trace.cost === cost) trace.gone ??= 'failed';
    });
  }

  function noteHit(self: unknown, args: unknown[], key: Args): void {
    const trace = observer.hit(key);
    if (!verifier?.isDue()) return;
    isVerifying = true;
    try {
      verifier.check(() => fn.apply(context === undefined ? self : context, args), args, key, trace.snapshot);
    } finally {
      isVerifying = false;
    }
  }

  return {
    run,
    counted,
    callbacks: { key: key && seenKey, equals: equals && seenEquals },

    call(memoized: Callable, self: unknown, args: unknown[]): unknown {
      if (isVerifying) return memoized.apply(self, args);
      const outer = frame;
      const own: Frame = (frame = { key: counted(args) });
      let hasThrown = true;
      let served: unknown;
      const began = read();
      try {
        served = memoized.apply(self, args);
        hasThrown = false;
        return served;
      } finally {
        const ended = read();
        frame = outer;
        tally.spentMs += ended - began - (own.run?.ms ?? 0);
        if (own.run) noteRun(own.run, own.key, hasThrown ? undefined : [served]);
        else if (!hasThrown) noteHit(self, args, own.key);
        setAside(ended);
      }
    },

    /** Uses a control, and gives its result and the key that it came to. */
    control<T>(args: Args, use: () => T): [T, Args] {
      const outer = frame;
      const own: Frame = (frame = { key: counted(args) });
      try {
        return [use(), own.key];
      } finally {
        frame = outer;
      }
    },
  };
}
