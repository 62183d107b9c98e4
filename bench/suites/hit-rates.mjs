import { LRUCache } from 'lru-cache';
import { externalCache, lruCache, memoize, s3FifoCache } from '../../dist/index.js';
import { figure, table } from '../harness.mjs';
import { readTraces } from '../traces.mjs';

function hits(cache, keys) {
  let misses = 0;
  const load = memoize(() => misses++, { cache });
  for (const key of keys) load(key);
  return keys.length - misses;
}

export function run({ traces, write }) {
  if (!traces) return write('## Hit rates\n\nSkipped: give a folder of traces with `--traces`.');
  const rows = [];
  for (const { name, keys, max } of readTraces(traces)) {
    const percent = (count) => ((100 * count) / keys.length).toFixed(1);
    const lru = hits(lruCache({ max }), keys);
    const peer = hits(
      externalCache(() => new LRUCache({ max })),
      keys,
    );
    rows.push([
      name,
      figure(max),
      lru.toLocaleString('en-US'),
      peer.toLocaleString('en-US'),
      percent(lru),
      percent(hits(s3FifoCache({ max }), keys)),
    ]);
  }
  write(
    `## Hit rates\n\n${table(['trace', 'max', '`lruCache` hits', 'lru-cache hits', '`lruCache` %', '`s3FifoCache` %'], rows)}`,
  );
}
