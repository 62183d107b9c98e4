// Once its calls have ended, a check leaves nothing in the graph.
import { Tags } from '@memokit/group';
import { deferred, until } from '../../../../test/support/async';
import { lockingStore } from '../setting';
import { settle, stopTimers } from '../time';
import { createWorld, firstLine, pendingCount, range } from './world';

/** Gives a function that tells the names of the tags that some node still reads. */
function watchTags() {
  const { mock } = jest.spyOn(Tags.prototype, 'addTo');
  const isHeld = (tag, i) => tag && mock.contexts[i].owns(tag);
  const tags = () => mock.results.map(({ value: link }) => link?.source);
  return () => [...new Set(tags().filter(isHeld))].map(({ name }) => name);
}

describe.each([2, 70])('with a menu of %i titles', (titles) => {
  const siteWith =
    (options?) =>
    ({ persist, read }) => {
      const parse = (text) => (text === 'bad' ? Promise.reject(new Error('bad text')) : firstLine(text));
      const title = persist('title', async (id) => parse(await read(id)), { keepArgs: true });
      const menu = persist('menu', () => Promise.all(range(titles).map((id) => title(id))));
      const page = persist('page', async () => (await menu())[0], options);
      return { page, site: persist('site', () => Promise.all([page(0), page(1)])) };
    };

  async function built(store?) {
    const world = createWorld('tags', Object.fromEntries(range(titles).map((id) => [id, 'A\nbody'])), store);
    await world.start(siteWith()).site();
    return world;
  }

  test.each([
    ['a hit', () => {}],
    ['a cut-off', ({ edit }) => edit(0, 'A')],
    ['a change', ({ edit }) => edit(0, 'B')],
    ['a failure', ({ edit }) => edit(0, 'bad')],
    ['a lost entry', ({ edit, lose }) => (lose('title'), edit(0, 'B'))],
  ])('%s leaves no run and no tag', async (_, change) => {
    const world = await built();
    await change(world);
    const [heldTags, pendingBefore] = [watchTags(), pendingCount()];
    const { site, page } = world.start(siteWith());
    await Promise.allSettled([site.has(), site(), page(0), page(2)]);
    await settle();
    expect([pendingCount(), heldTags()]).toEqual([pendingBefore, []]);
  });

  test('nor does a check that goes on after its timeout', async () => {
    const held = deferred();
    const store = lockingStore();
    const { get } = store;
    store.get = async (key) => {
      if (held.isOn && !held.isReached && key.includes('/~')) await ((held.isReached = true), held.promise);
      return get(key);
    };
    const { start } = await built(store);
    stopTimers();
    const [heldTags, pendingBefore] = [watchTags(), pendingCount()];
    const { page } = start(siteWith({ timeout: 50 }));
    held.isOn = true;
    const result = page(0);
    await until(() => held.isReached);
    jest.advanceTimersByTime(50);
    await settle();
    held.resolve();
    expect(await result).toBe('A');
    await settle();
    expect([pendingCount(), heldTags()]).toEqual([pendingBefore, []]);
  });
});
