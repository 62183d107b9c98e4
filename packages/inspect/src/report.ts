import { aQuantity, check, type Callable, type OpenCache } from '@memokit/core';
import { adviceFor } from './advice';
import type { History } from './history';
import { htmlOf } from './html';
import type { Tally } from './tally';
import { textOf } from './text';
import type { AsyncCounts, Findings, InspectSettings, Report } from './types';

/** Round sizes, from 1 to the first that is at least `limit`. */
function sizesUpTo(limit: number): number[] {
  const sizes = new Set<number>();
  for (let decade = 1; ; decade *= 10) {
    for (const factor of [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8]) {
      const size = Math.round(decade * factor);
      sizes.add(size);
      if (size >= limit) return Array.from(sizes);
    }
  }
}

function sizeOf(cache: OpenCache): number | undefined {
  try {
    return cache.size();
  } catch {
    // A weak cache has none, and an external container need not.
    return undefined;
  }
}

export function reportOf(
  fn: Callable,
  settings: InspectSettings,
  tally: Tally,
  history: History,
  cache: OpenCache,
  async?: AsyncCounts,
): Report {
  const { hits, savedMs } = tally.savings;
  const calls = Object.values(tally.misses).reduce((sum: number, n: number) => sum + n, hits);
  let sum = 0;
  const hitsBelow = history.reuses.map((n) => (sum += n));

  function hitRateAt(max: number): number {
    check('hitRateAt', max, aQuantity);
    return (hitsBelow[Math.min(Math.floor(max), hitsBelow.length) - 1] ?? 0) / (calls || 1);
  }

  const curve = sizesUpTo(Math.max(10, hitsBelow.length)).map((max) => ({ max, hitRate: hitRateAt(max) }));
  const facts = {
    name: String(fn.name) || 'anonymous function',
    calls,
    hits,
    hitRate: hits / (calls || 1),
    misses: { ...tally.misses },
    ...(async && { async }),
    newObjects: { ...tally.newObjects },
    mutations: { ...tally.mutations },
    verification: { ...tally.verification },
    savedMs,
    spentMs: Math.max(0, tally.spentMs),
    size: sizeOf(cache),
    curve,
    exactUpTo: history.hasForgotten ? history.max : undefined,
    examples: tally.examples.map((example) => ({ ...example })),
  };
  const enough = curve.find(({ hitRate }) => hitRate >= hitRateAt(Infinity) - 0.01)!;
  const advice = adviceFor(facts, { fn, settings, cache: cache.traits, tally, enough });
  const findings: Findings = { ...facts, advice };
  return Object.defineProperties(findings, {
    hitRateAt: { value: hitRateAt },
    toString: { value: () => textOf(findings) },
    toHTML: { value: () => htmlOf(findings) },
  }) as Report;
}
