import type { Findings } from './types';
import {
  asyncRows,
  count,
  differenceRows,
  labelOf,
  limitOf,
  missRows,
  percent,
  summaryOf,
  timeOf,
  type Row,
} from './words';

const POINTS = 5;

const list = (rows: Row[]) => rows.map(([label, n]) => `${count(n)} ${label}`).join('; ') || 'none';

export function textOf(findings: Findings): string {
  const { name, curve, verification, examples, advice } = findings;
  const step = Math.max(1, Math.ceil(curve.length / POINTS));
  const points = curve.filter((_, i) => (curve.length - 1 - i) % step === 0);
  const lines = [
    `Misses: ${list(missRows(findings))}`,
    findings.async && `Async: ${list(asyncRows(findings.async))}`,
    `Time: ${timeOf(findings)}`,
    `An LRU would hit: ${points.map(({ max, hitRate }) => `${percent(hitRate)} at ${count(max)}`).join(', ')}`,
    limitOf(findings),
    verification.checked > 0 &&
      `Differences in ${count(verification.checked)} verified hits: ${list(differenceRows(findings))}`,
    ...examples.map(({ cause, args }) => `For example, ${labelOf(cause)}: (${args})`),
    `Advice: ${advice.text}`,
    advice.options && `Options: ${advice.options}`,
  ];
  return [`${name}: ${summaryOf(findings)}`, ...lines.filter(Boolean)].join('\n  ');
}
