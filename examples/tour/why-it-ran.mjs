import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Builds a small site in a new process, and prints its log. */
function build(title, folder) {
  const site = fileURLToPath(new URL('small-site.mjs', import.meta.url));
  const env = { ...process.env, NODE_DEBUG: 'memokit' };
  const { status, stderr } = spawnSync(process.execPath, [site], { cwd: folder, env, encoding: 'utf8' });
  if (status !== 0) throw new Error(`The site could not be built: ${stderr}`);
  console.log(`  ${title}:\n${stderr.trimEnd().replace(/^/gm, '    ')}`);
}

export function showWhyItRan() {
  const folder = mkdtempSync(join(tmpdir(), 'memokit-tour-'));
  console.log('NODE_DEBUG=memokit: why each step of a small site ran');
  try {
    mkdirSync(join(folder, 'pages'));
    for (const name of ['a', 'b']) writeFileSync(join(folder, `pages/${name}.md`), `Page ${name}`);
    build('the first build', folder);
    writeFileSync(join(folder, 'pages/a.md'), 'Page a, edited');
    build('after an edit of one page', folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
  console.log();
}
