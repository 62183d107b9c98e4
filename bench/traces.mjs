import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';

/** The cache sizes at which the known traces are judged. Any other trace runs at 1,000. */
const SIZES = { web07: [300, 1200], 'orm-busy-1m': [1250], glimpse: [500, 1000], corda: [512] };

/** Every `*.txt.gz` of a folder, each with one decimal key a line, at each of its sizes. */
export function* readTraces(folder) {
  for (const file of readdirSync(folder).filter((name) => name.endsWith('.txt.gz'))) {
    const name = file.slice(0, -'.txt.gz'.length);
    const keys = gunzipSync(readFileSync(join(folder, file)))
      .toString()
      .trim()
      .split('\n')
      .map(Number);
    for (const max of SIZES[name] ?? [1000]) yield { name, keys, max };
  }
}
