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

class Markup {
  constructor(readonly text: string) {}
}

const render = (part: unknown): string =>
  part instanceof Markup
    ? part.text
    : Array.isArray(part)
      ? part.map(render).join('')
      : String(part).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

/** Escapes all that is put into it, but for its own results. */
const markup = (texts: TemplateStringsArray, ...parts: unknown[]) =>
  new Markup(texts.reduce((page, text, i) => page + render(parts[i - 1]) + text));

const STYLE = markup`
  :root { color-scheme: light dark; --accent: light-dark(#1f6fb2, #6cb4ee); --faint: #8884; }
  body { font: 15px/1.5 system-ui, sans-serif; max-width: 44rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
  h1 { font-size: 1.5rem; margin: 0; } h2 { font-size: 1.05rem; margin: 1.5rem 0 .4rem; }
  aside { border-left: 4px solid var(--accent); background: #8881; padding: .1rem 1rem; }
  pre { white-space: pre-wrap; user-select: all; }
  table { width: 100%; border-collapse: collapse; } td { padding: .15rem .75rem .15rem 0; white-space: nowrap; }
  td:nth-child(2) { text-align: right; } td:last-child { width: 50%; padding: 0; }
  td div { height: .7rem; min-width: 1px; background: var(--accent); }
  svg { width: 100%; font-size: 12px; fill: currentColor; } line { stroke: var(--faint); }
  polyline { fill: none; stroke: var(--accent); stroke-width: 2.5; } .now { stroke: #d9822b; stroke-dasharray: 5; }`;

const bars = (rows: Row[], total: number) =>
  markup`<table>${rows.map(
    ([label, n]) => markup`<tr><td>${label}<td>${count(n)}<td><div style="width:${percent(n / total)}"></div>`,
  )}</table>`;

/** The hit rate over a logarithmic axis of sizes. */
function chart({ curve, hitRate }: Findings): Markup {
  const [left, right, top, bottom] = [44, 680, 16, 200];
  const decades = Math.max(1, Math.log10(curve.at(-1)!.max));
  const x = (max: number) => (left + ((right - left) * Math.log10(max)) / decades).toFixed(1);
  const y = (rate: number) => (bottom - (bottom - top) * rate).toFixed(1);
  const rates = [0, 0.25, 0.5, 0.75, 1].map(
    (rate) => markup`<line x1="${left}" x2="${right}" y1="${y(rate)}" y2="${y(rate)}"/>
      <text x="${left - 6}" y="${y(rate)}" dy="4" text-anchor="end">${100 * rate}%</text>`,
  );
  const sizes = Array.from({ length: Math.floor(decades) + 1 }, (_, i) => 10 ** i).map(
    (max) => markup`<line x1="${x(max)}" x2="${x(max)}" y1="${top}" y2="${bottom}"/>
      <text x="${x(max)}" y="${bottom + 16}" text-anchor="middle">${count(max)}</text>`,
  );
  return markup`<svg viewBox="0 0 704 236" role="img" aria-label="The hit rate of an LRU by its size">${rates}${sizes}
    <text x="${(left + right) / 2}" y="${bottom + 32}" text-anchor="middle">max</text>
    <line class="now" x1="${left}" x2="${right}" y1="${y(hitRate)}" y2="${y(hitRate)}"/>
    <text x="${right}" y="${y(hitRate)}" dy="-5" text-anchor="end">now: ${percent(hitRate)}</text>
    <polyline points="${curve.map((point) => `${x(point.max)},${y(point.hitRate)}`).join(' ')}"/></svg>`;
}

export function htmlOf(findings: Findings): string {
  const { name, calls, hits, advice, verification, examples } = findings;
  const differences = differenceRows(findings);
  const verified = markup`<h2>Differences in ${count(verification.checked)} verified hits</h2>
    ${differences.length > 0 ? bars(differences, verification.checked) : markup`<p>None.`}`;
  const events = findings.async ? asyncRows(findings.async) : [];
  const longest = Math.max(calls, ...events.map(([, n]) => n));
  const runs = events.length > 0 ? markup`<h2>Runs, and the calls that shared them</h2>${bars(events, longest)}` : '';
  const shown = examples.map(({ cause, args }) => markup`<li>${labelOf(cause)}: <code>(${args})</code>`);
  return markup`<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${name}: memokit report</title><style>${STYLE}</style>
<h1>${name}</h1><p>${summaryOf(findings)}; ${timeOf(findings)}.</p>
<aside><p>${advice.text}</p>${advice.options ? markup`<pre>${advice.options}</pre>` : ''}</aside>
<h2>Hits, and misses by cause</h2>${bars([['hits', hits], ...missRows(findings)], calls || 1)}${runs}
<h2>The hit rate of an LRU, by its size</h2>${chart(findings)}<p>${limitOf(findings)}</p>
${verification.checked > 0 ? verified : ''}${shown.length > 0 ? markup`<h2>Examples</h2><ul>${shown}</ul>` : ''}
</html>
`.text;
}
