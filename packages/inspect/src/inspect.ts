import { mapCache } from '@memokit/caches';
import {
  aBoolean,
  aCount,
  aFunction,
  anArray,
  check,
  checkEngineOptions,
  attachControls,
  clearBetweenTests,
  memoizeAdvice,
  memoizeOn,
  openCache,
  refuse,
  usageOf,
  type AnyFunction,
  type Args,
  type Bound,
  type Callable,
  type Memoized,
  type Rule,
  type UncountedMemoized,
  type WithContext,
} from '@memokit/core';
import { createFingerprints } from './fingerprint';
import { DEFAULT_MAX_TRACKED, History } from './history';
import { createObserver } from './observer';
import { createProbe } from './probe';
import { reportOf } from './report';
import { Tally } from './tally';
import type { InspectOptions, InspectSettings, Reporting } from './types';

const aShare: Rule = {
  takes: 'a number from 0 to 1',
  allows: (n: number) => typeof n === 'number' && n >= 0 && n <= 1,
};

/** Stands in for `memoize`, and adds `report()`, which tells whether memoizing helps and what to change. */
export function inspect<F extends AnyFunction, Context = unknown>(
  fn: F,
  options: InspectOptions<F> & WithContext<Context> & { cache: { uncounted: true } },
): Bound<F, Context> & UncountedMemoized<F> & Reporting;
export function inspect<F extends AnyFunction, Context = unknown>(
  fn: F,
  options?: InspectOptions<F> & WithContext<Context>,
): Bound<F, Context> & Memoized<F> & Reporting;
export function inspect<F extends AnyFunction>(fn: F, options: InspectOptions<F> = {}): unknown {
  // Checked before they are wrapped, as a wrapper would hide that a callback is an async function.
  const settings: InspectSettings = checkEngineOptions(
    options,
    {
      verify: aShare,
      maxTracked: aCount,
      showArguments: aBoolean,
    },
    memoizeAdvice,
  );
  check('fn', fn, aFunction);
  // A group runs its members for checks of its own, which are no calls to count.
  if (settings.group) refuse('group is not an option of inspect', settings.group);
  const prints = createFingerprints();
  const history = new History(settings.maxTracked ?? DEFAULT_MAX_TRACKED);
  const tally = new Tally(settings.showArguments);
  const cache = openCache(settings.cache ?? mapCache(), {
    ...usageOf(settings),
    monitor: {
      // Any other way of leaving shows when the key is missed.
      onExpire: (key) => observer.remove(key, 'expired'),
      watchWeight: (totalWeight) => (tally.totalWeight = totalWeight),
    },
  });
  const observer = createObserver(settings, cache, history, tally, prints);
  const probe = createProbe(fn, settings, cache, observer, tally, prints);
  const memoized = memoizeOn<Callable>(probe.run, { ...settings, ...probe.callbacks }, cache);

  function inspected(this: unknown, ...args: unknown[]): unknown {
    return probe.call(memoized, this, args);
  }

  /** The engine knows a control that is called on the function itself by its own function. */
  const use = (name: 'delete' | 'has' | 'peek' | 'set', self: unknown, args: Args, given: Args) =>
    probe.control(args, () => Reflect.apply(memoized[name], self === inspected ? memoized : self, given) as unknown);

  const result = attachControls(inspected, fn, {
    ...(!cache.traits.isUncounted && { size: memoized.size }),
    has(...args: Args) {
      return use('has', this, args, args)[0];
    },
    peek(...args: Args) {
      return use('peek', this, args, args)[0];
    },
    delete(...args: Args) {
      const [wasThere, key] = use('delete', this, args, args);
      observer.remove(key, 'invalidated');
      return wasThere;
    },
    set(args: Args, value: unknown): void {
      check('args', args, anArray);
      const [, key] = use('set', this, args, [args, value]);
      observer.set(settings.key ? key : probe.counted(args));
    },
    clear(): void {
      observer.clear();
      memoized.clear();
    },
    report: () => reportOf(fn, settings, tally, history, cache),
  });
  clearBetweenTests(result);
  return result;
}
