// What a loop inside a member has to look at again, as it goes from page to page.
import { writeFileSync } from 'node:fs';
import { memoizeAsync } from '@memokit/async';
import { dependsOnFile, invalidateFile } from '@memokit/persistent';
import { folderWith } from '../disk';
import { lockingStore, openGroup } from '../setting';
import { range } from './world';

const PAGES = 80;

/** Builds twice, and gives the second build's reads of the entries of `title` and `assets`. */
async function readsOfWarmBuild(define, afterPage?) {
  const store = lockingStore();
  const { get } = store;
  let reads = 0;
  store.get = (key) => (/title|assets/.test(key) && reads++, get(key));
  for (const isWarm of [false, true]) {
    const { group, persist } = openGroup(store, { keepArgs: true });
    const shared = define(persist);
    const page = persist('page', async (id) => `${await shared()} ${id}`);
    async function build() {
      for (const id of range(PAGES)) await page(id).then(() => isWarm && afterPage?.(id));
    }
    reads = 0;
    await memoizeAsync(build, { group })();
  }
  return reads;
}

test('a step with a deep folder is checked once', async () => {
  const at = folderWith({ 'a.css': '' });
  const define = (persist) => persist('assets', () => dependsOnFile(at(), { deep: true }));
  expect(await readsOfWarmBuild(define)).toBe(1);
});

test('a save during the build has only its own title checked again', async () => {
  const at = folderWith(Object.fromEntries(range(PAGES).map((id) => [id, 'text'])));
  function define(persist) {
    const title = persist('title', (id) => dependsOnFile(at(`${id}`)));
    return persist('menu', () => Promise.all(range(PAGES).map((id) => title(id))));
  }
  function save(id) {
    if (id % 20 > 0) return;
    writeFileSync(at('3'), `a longer text ${id}`);
    invalidateFile(at('3'));
  }
  const reads = await readsOfWarmBuild(define, save);
  expect([reads > PAGES, reads < 1.5 * PAGES]).toEqual([true, true]);
});
