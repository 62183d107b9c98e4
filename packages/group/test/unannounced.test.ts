// Members on a cache that drops entries without a word.
import { memoizeAsync } from '@memokit/async';
import { externalCache, weakCache } from '@memokit/caches';
import { createGroup } from '@memokit/group';
import { memoize } from '@memokit/presets';
import { survivors, tracked } from '../../../test/support/memory';

const ids = Array.from({ length: 500 }, (_, id) => id);

function setUp() {
  const group = createGroup();
  const container = new Map();
  const source = { version: 0 };
  const price = memoizeAsync(async (id) => `${id}@${source.version}`, {
    group,
    cache: externalCache(() => container),
    tags: (_, [id]) => [`id:${id}`],
  });
  const page = memoizeAsync(async (id) => `<${await price(id)}>`, { group });
  return { container, source, price, page };
}

describe.each([
  ['delete', (price, id) => price.delete(id)],
  ['refresh', (price, id) => price.refresh(id)],
  ['invalidateTag', (price, id) => price.invalidateTag(`id:${id}`)],
])('%s', (_, change) => {
  test('does not look at the other entries', async () => {
    const { container, price } = setUp();
    for (const id of ids) await price(id);
    const get = jest.spyOn(container, 'get');
    for (const id of ids) await change(price, id);
    expect(get.mock.calls.length).toBeLessThan(20 * ids.length);
  });

  test.each([0, 1])('reaches the readers of an entry that has left, after %d earlier changes', async (earlier) => {
    const { container, source, price, page } = setUp();
    if (earlier) await change(price, 2);
    await page(1);
    container.clear();
    source.version++;
    await change(price, 1);
    expect(await page(1)).toBe('<1@1>');
  });

  test('reaches the readers of an entry that has left and was computed again', async () => {
    const { container, source, price, page } = setUp();
    await change(price, 2);
    await page(1);
    container.clear();
    await price(1);
    source.version++;
    await change(price, 1);
    expect(await page(1)).toBe('<1@1>');
  });
});

test('a weak member holds no argument after a delete', async () => {
  const f = memoize((object) => [object], { group: createGroup(), cache: weakCache() });
  const refs = [];
  f(tracked(refs, {}));
  f.delete({});
  f(tracked(refs, {}));
  expect([await survivors(refs), f.has({})]).toEqual([0, false]);
});
