import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Runs the persistent example in two processes, one after the other, on a new folder. */
export function showTwoRuns() {
  const example = fileURLToPath(new URL('../persistent.mjs', import.meta.url));
  const folder = mkdtempSync(join(tmpdir(), 'memokit-tour-'));
  console.log('memokit/persistent: the longest Collatz chain below a million, in two processes');
  try {
    for (const run of ['first', 'second'])
      process.stdout.write(`  ${run}: ${execFileSync(process.execPath, [example, folder])}`);
  } finally {
    rmSync(folder, { recursive: true });
  }
  console.log();
}
