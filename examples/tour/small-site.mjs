// A site of two pages, which is built in the working folder. why-it-ran.mjs starts it.
import { readFile } from 'node:fs/promises';
import { createGroup } from 'memokit/group';
import { dependsOnFile, fileStore, initMemoize } from 'memokit/persistent';

const persist = initMemoize(fileStore('cache'), { name: 'tour', version: '1', group: createGroup() });

const render = persist(async (path) => {
  await dependsOnFile(path);
  return `<p>${await readFile(path, 'utf8')}</p>`;
}, 'render');
const site = persist(async () => (await render('pages/a.md')) + (await render('pages/b.md')), 'site');

await site();
