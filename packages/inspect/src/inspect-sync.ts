import { mapCache } from '@memokit/caches';
import {
  anArray,
  attachControls,
  check,
  clearBetweenTests,
  memoizeOn,
  openCache,
  usageOf,
  type Args,
  type Callable,
} from '@memokit/core';
import { createFingerprints } from './fingerprint';
import { DEFAULT_MAX_TRACKED, History } from './history';
import { createObserver } from './observer';
import { createProbe } from './probe';
import { reportOf } from './report';
import { Tally } from './tally';
import type { InspectSettings } from './types';

/** `inspect` on the engine of `memoize`. */
export function inspectSync(fn: Callable, settings: InspectSettings): Callable {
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
