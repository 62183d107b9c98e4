import { appendFileSync, cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { node, ROOT, start, stop, temporaryFolder } from '../../test/support/processes';

const PROGRAM = 'examples/site-builder.mjs';
const COUNT = readdirSync(join(ROOT, 'docs'), { recursive: true }).filter((name) => name.endsWith('.md')).length;

/** A copy of this project's manual, with one page more for the test to edit. */
function openSite() {
  const [source, output] = [temporaryFolder(), temporaryFolder()];
  cpSync(join(ROOT, 'docs'), source, { recursive: true });
  const own = join(source, 'own.md');
  writeFileSync(own, '# Fish & <chips>\n\nSee [the rest](rest.md#top).\n');
  const htmlOf = (name) => readFileSync(join(output, `${name}.html`), 'utf8');
  return { source, output, own, htmlOf, build: () => node([PROGRAM, source, output]) };
}

test('a later build renders only what an edit has changed', async () => {
  const { own, htmlOf, build } = openSite();
  const all = `Rendered ${COUNT + 1} of ${COUNT + 1} pages`;
  expect([await build(), await build()]).toEqual([all, `Rendered 0 of ${COUNT + 1} pages`]);
  expect(htmlOf('own')).toContain('<a href="rest.html#top">the rest</a>');
  expect(htmlOf('own')).toContain('<title>Fish &#38; &#60;chips&#62;</title>');

  appendFileSync(own, '\nOne **more** line.\n');
  expect(await build()).toBe(`Rendered 1 of ${COUNT + 1} pages: own.md`);
  expect(htmlOf('own')).toContain('<strong>more</strong>');

  writeFileSync(own, '# Another title\n');
  expect(await build()).toBe(all);
  expect(htmlOf('own')).toContain('<a href="/own.html">Another title</a>');
});

test('under --watch, the site follows each save, however soon it comes', async () => {
  const { source, output, own, htmlOf } = openSite();
  const child = start(process.execPath, [PROGRAM, source, output, '--watch']);
  async function builtUntil(isDone) {
    do expect(await child.nextLine()).toMatch(/^Rendered/);
    while (!isDone());
  }
  await builtUntil(() => true);
  for (const word of ['first', 'second']) {
    appendFileSync(own, `\nThe ${word} save.\n`);
    await builtUntil(() => htmlOf('own').includes(word));
  }
  writeFileSync(join(source, 'new.md'), '# Brand new\n');
  await builtUntil(() => htmlOf('own').includes('Brand new'));
  rmSync(join(source, 'new.md'));
  await builtUntil(() => !existsSync(join(output, 'new.html')));
  expect(htmlOf('own')).not.toContain('Brand new');
  await stop(child);
});

test('a folder that is missing is an error that names it', async () => {
  const missing = join(temporaryFolder(), 'missing');
  await expect(node([PROGRAM, missing, temporaryFolder()])).rejects.toThrow(/Cannot build the site.*missing/);
});
