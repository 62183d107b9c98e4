// Turns a folder of Markdown into a site with a menu. Each later run redoes only what an edit has changed.
//   node examples/site-builder.mjs <source folder> <output folder> [--watch]
import { watch } from 'node:fs';
import { mkdir, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { dirname, join, posix } from 'node:path';
import { parseArgs } from 'node:util';
import { marked } from 'marked';
import { memoizeAsync } from 'memokit';
import { createGroup } from 'memokit/group';
import { codeVersion, dependsOnFile, fileStore, initMemoize, invalidateFile } from 'memokit/persistent';

const { values, positionals } = parseArgs({ allowPositionals: true, options: { watch: { type: 'boolean' } } });
if (positionals.length !== 2) {
  console.error('Usage: node examples/site-builder.mjs <source folder> <output folder> [--watch]');
  process.exit(2);
}
const [source, output] = positionals;

const group = createGroup();
const persist = initMemoize(fileStore(join(output, '.cache'), { maxTotalBytes: 500e6 }), {
  name: 'site',
  version: codeVersion(import.meta.url), // An edit to this program, or a new marked, outdates every result.
  keepArgs: true, // So `title` can run by itself, and the menu stays if the title is the same.
  group,
});

const escape = (text) => text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
const htmlNameOf = (name) => name.replace(/\.md$/, '.html');

async function read(folder, name) {
  await dependsOnFile(join(folder, name));
  return (await readFile(join(folder, name), 'utf8')).replace(/^\uFEFF/, '');
}

/** The Markdown files under a folder. A step's arguments must name all that it reads, so each takes the folder. */
async function namesIn(folder, within = '') {
  await dependsOnFile(join(folder, within));
  const names = [];
  for (const item of await readdir(join(folder, within), { withFileTypes: true })) {
    const name = posix.join(within, item.name);
    if (item.isDirectory() && !item.name.startsWith('.')) names.push(...(await namesIn(folder, name)));
    else if (name.endsWith('.md')) names.push(name);
  }
  return names.sort();
}

const title = persist(async (folder, name) => {
  const heading = marked.lexer(await read(folder, name)).find(({ type }) => type === 'heading');
  return heading?.text ?? name;
}, 'title');

const menu = persist(async (folder) => {
  const linkTo = async (name) =>
    `<a href="/${escape(encodeURI(htmlNameOf(name)))}">${escape(await title(folder, name))}</a>`;
  return (await Promise.all((await namesIn(folder)).map(linkTo))).join('\n');
}, 'menu');

function linkToHtml(token) {
  if (token.type === 'link' && !token.href.includes(':')) token.href = token.href.replace(/\.md(?=#|$)/, '.html');
}

let rendered = [];
const page = persist(async (folder, name) => {
  const body = marked.parse(await read(folder, name), { walkTokens: linkToHtml });
  const head = `<!doctype html>\n<meta charset="utf-8">\n<title>${escape(await title(folder, name))}</title>`;
  rendered.push(name);
  return `${head}\n<nav>\n${await menu(folder)}\n</nav>\n<main>\n${body}</main>\n`;
}, 'page');

// Inside one member, all pages share one check of the menu. The member is also what `invalidateFile` outdates.
const site = memoizeAsync(
  async () => new Map(await Promise.all((await namesIn(source)).map(async (name) => [name, await page(source, name)]))),
  { group },
);

let published = new Map();
async function build() {
  const pages = await site();
  if (pages === published) return;
  for (const [name, html] of pages) {
    const path = join(output, htmlNameOf(name));
    await mkdir(dirname(path), { recursive: true });
    if (html !== published.get(name)) await writeFile(path, html);
  }
  for (const name of published.keys()) if (!pages.has(name)) await rm(join(output, htmlNameOf(name)), { force: true });
  console.log(`Rendered ${rendered.length} of ${pages.size} pages${rendered.length === 1 ? `: ${rendered[0]}` : ''}`);
  [published, rendered] = [pages, []];
}

function report(error) {
  console.error(`Cannot build the site: ${error.message}`);
  process.exitCode = 1;
}

// One build at a time. A build that finds nothing changed does nothing.
let building = build().catch(report);
if (values.watch) {
  group.subscribe(() => (building = building.then(build).catch(report)));
  watch(source, { recursive: true }, (_, name) => invalidateFile(join(source, name ?? '')));
}
