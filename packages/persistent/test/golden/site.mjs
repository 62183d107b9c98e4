// The program that stored format-3.json. It makes one call, on the entries in a JSON file, and prints what that took.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const { dist, golden, name, invalidated = [] } = JSON.parse(process.argv[2]);
const { createGroup } = await import(`${dist}/group.js`);
const { dependsOnFile, initMemoize } = await import(`${dist}/persistent.js`);

const entries = JSON.parse(readFileSync(golden, 'utf8'));
const store = {
  get: async (key) => entries[key] && Buffer.from(entries[key], 'base64'),
  set: async (key, bytes) => void (entries[key] = Buffer.from(bytes).toString('base64')),
  delete: async (key) => void delete entries[key],
};

const [group, runs] = [createGroup(), []];
const init = initMemoize(store, { name: '@shop/App', version: '1.4.0', group, keepArgs: true });
const persist = (name, fn) => init((...args) => (runs.push(name), fn(...args)), name);
const beside = (path) => fileURLToPath(new URL(path, import.meta.url));
const dependingOn = (name, path, options) => persist(name, async () => (await dependsOnFile(path, options), name));

const price = persist('price', (id, { since }) => (group.dependsOn(`price:${id}`), since.getTime() + id));
const title = persist('title', async (path) => (await dependsOnFile(path), readFileSync(path, 'utf8').split('\n')[0]));
const menu = persist('menu', async () => [await title('index.md')]);
const functions = {
  basket: persist('basket', async () => [await price(1, { since: new Date(10) })]),
  page: persist('page', async () => `<${await menu()}>`),
  relative: dependingOn('relative', 'index.md'),
  resolved: dependingOn('resolved', resolve('index.md')),
  workspace: dependingOn('workspace', beside('../../theme.txt')),
  missing: dependingOn('missing', beside('absent.txt')),
  folder: dependingOn('folder', beside('layouts')),
  deep: dependingOn('deep', beside('layouts'), { deep: true }),
  // This one is in format-2.json.
  outer: persist('outer', () => 'computed'),
};

for (const tag of invalidated) await group.invalidateTag(tag);
console.log(JSON.stringify({ value: await functions[name](), runs, entries }));
