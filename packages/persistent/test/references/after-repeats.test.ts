import { lockingStore } from '../setting';
import { settle, stopClocks } from '../time';
import { createWorld, firstLine, outcome, pageAndTitle, range } from './world';

const textsOf = (count) => Object.fromEntries(range(count).map((id) => [id, `Title ${id}\nbody`]));

function counting() {
  const store = Object.assign(lockingStore(), { requests: 0 });
  const { get } = store;
  store.get = (key) => (store.requests++, get(key));
  store.getMany = (keys) => (store.requests++, Promise.all(keys.map((key) => get(key))));
  return store;
}

test('a page hits with two requests after a product came back the same', async () => {
  const store = counting();
  const { start, edit } = createWorld('tags', textsOf(20), store);
  const { page, takeRuns } = start(({ persist, read }) => {
    const product = persist('product', async (id) => firstLine(await read(id)), { keepArgs: true });
    return { page: persist('page', async () => (await Promise.all(range(20).map((id) => product(id)))).length) };
  });
  await page();
  await edit(3, 'Title 3');
  await page();
  await settle();
  store.requests = 0;
  await page();
  expect(store.requests).toBe(2);
  takeRuns();
  await edit(3, 'Another title');
  await page();
  expect(takeRuns()).toContain('page');
});

test('has is false once a repeated call with a shorter life has expired', async () => {
  const pass = stopClocks();
  let life = 1000;
  const { start, edit } = createWorld('files', { a: 'A\nbody' });
  const process = start(pageAndTitle({ inner: { maxAge: () => life } }));
  await process.page();
  life = 100;
  await edit('a', 'A');
  await process.page();
  pass(100);
  process.takeRuns();
  expect([await process.page.has(), (await outcome(process, 'page')).includes('page')]).toEqual([false, true]);
});

test("a page's own tag is checked though a function below it has a new version", async () => {
  const { start, edit } = createWorld('tags', { body: 'old' });
  const siteOf =
    (version) =>
    ({ persist, read }) => {
      const leaf = persist('leaf', () => 'the same', { version });
      const middle = persist('middle', () => leaf());
      return { page: persist('page', async () => `${await middle()}, ${await read('body')}`) };
    };
  await start(siteOf('1')).page();
  await edit('body', 'new');
  expect(await start(siteOf('2')).page()).toBe('the same, new');
});
