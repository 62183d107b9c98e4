// How a report puts its figures, in text and in HTML alike.
import type { AsyncCounts, Findings, Misses, Verification } from './types';

export const count = (n: number) => n.toLocaleString('en-US');
export const percent = (share: number) => `${(100 * share).toFixed(1)}%`;
export const duration = (ms: number) =>
  ms >= 1000 ? `${(ms / 1000).toFixed(1)} s` : ms >= 1 ? `${ms.toFixed(1)} ms` : `${Math.round(ms * 1000)} µs`;

const CAUSES: Record<Exclude<keyof Misses | keyof Verification, 'checked'>, string> = {
  newArguments: 'new arguments',
  newObject: 'same structure, new object',
  evicted: 'evicted',
  expired: 'expired',
  invalidated: 'invalidated',
  anotherThis: 'another this',
  failed: 'last run failed',
  declined: 'declined by shouldCache',
  impure: 'impure function',
  stale: 'source changed since',
  mutatedArgument: 'mutated argument',
  mutatedResult: 'mutated result',
  confusedCalls: 'mixed up by key, equals or maxArgs',
};

export type Row = [label: string, count: number];

export const labelOf = (cause: string) => CAUSES[cause as keyof typeof CAUSES];

function rowsOf(counts: object, places: Record<string, Record<string, number>>): Row[] {
  return (Object.entries(counts) as Row[])
    .filter(([cause, n]) => n > 0 && labelOf(cause))
    .sort((a, b) => b[1] - a[1])
    .map(([cause, n]) => [
      labelOf(cause) + (places[cause] ? `: ${Object.keys(places[cause]).sort().join(', ')}` : ''),
      n,
    ]);
}

export const missRows = ({ misses, newObjects }: Findings) => rowsOf(misses, { newObject: newObjects });

export const differenceRows = ({ verification, mutations }: Findings) =>
  rowsOf(verification, { mutatedArgument: mutations });

const ASYNC_EVENTS: Record<keyof AsyncCounts, string> = {
  joined: 'joined calls',
  stale: 'stale answers',
  runs: 'runs',
  backgroundRefreshes: 'background refreshes',
  failures: 'failures',
  timeouts: 'timeouts among them',
};

export const asyncRows = (counts: AsyncCounts): Row[] =>
  Object.entries(ASYNC_EVENTS)
    .map(([name, label]): Row => [label, counts[name as keyof AsyncCounts]])
    .filter(([, n]) => n > 0);

export const summaryOf = ({ hits, calls, hitRate }: Findings) =>
  `${count(hits)} hits in ${count(calls)} calls (${percent(hitRate)})`;

export const timeOf = ({ savedMs, spentMs }: Findings) =>
  `about ${duration(savedMs)} saved, ${duration(spentMs)} spent on look-ups and keys`;

export const limitOf = ({ exactUpTo }: Findings) =>
  exactUpTo ? `Only the latest ${count(exactUpTo)} keys were tracked; older ones count as new.` : '';
