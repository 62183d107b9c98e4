// References, and the results that a process holds in memory above, between and in front of them.
import { memoizeAsync } from '@memokit/async';
import { lruCache } from '@memokit/caches';
import { stopClocks } from '../time';
import { createWorld, firstLine, KINDS, outcome, pageAndTitle, range } from './world';

/** The title rests on the text `a`, and on as many further tags as `padding` says. */
const layers =
  (padding, state, options?) =>
  ({ group, persist, read }) => {
    const title = persist('title', async () => {
      for (const i of range(padding)) group.dependsOn(`padding:${i}`);
      group.dependsOn('titles');
      return firstLine(await read('a')) + state.mark;
    });
    const between = memoizeAsync(async () => `#${await title()}`, { group });
    const page = persist('page', async () => `<${await between()}>`, options);
    return { title, page, other: persist('other', () => between()), above: memoizeAsync(() => page(), { group }) };
  };

describe.each(KINDS.flatMap((kind) => [0, 100].map((padding) => [kind, padding])))(
  'with %s and %i more tags',
  (kind, padding) => {
    let pass;
    beforeEach(() => void (pass = stopClocks()));

    test('a member in memory between two entries keeps the cut-off', async () => {
      const { start, edit } = createWorld(kind, { a: 'A\nbody' });
      const define = layers(padding, { mark: '' });
      const first = start(define);
      // The second gets the title from memory.
      await first.page();
      await first.other();
      await edit('a', 'A');
      expect(await outcome(start(define), 'other')).toEqual(['#A', 'title']);
      expect(await outcome(start(define), 'page')).toEqual(['<#A>']);
    });

    test.each(['page', 'other'])('%s is not computed from what has become outdated in memory', async (name) => {
      const { start, edit } = createWorld(kind, { a: 'A' });
      const define = layers(padding, { mark: '' });
      const process = start(define);
      await process.page();
      await edit('a', 'B');
      expect([await process[name](), await start(define)[name]()]).toEqual(Array(2).fill(expect.stringContaining('B')));
    });

    describe.each([
      ['a member in memory', 'above', {}],
      ['the memory tier', 'page', { memory: lruCache({ max: 10 }) }],
    ])('%s', (_, name, options) => {
      describe.each(['miss', 'hit', 'cut-off'])('after a %s', (how) => {
        async function held() {
          const world = createWorld(kind, { a: 'A\nbody' });
          const state = { mark: '' };
          const define = layers(padding, state, options);
          if (how !== 'miss') await world.start(define).page();
          if (how === 'cut-off') await world.edit('a', 'A');
          const process = world.start(define);
          await process[name]();
          return { ...world, state, process };
        }

        test.each([
          ['a tag', ({ group }) => group.invalidateTag('titles')],
          ['delete', ({ title }) => title.delete()],
          ['refresh', ({ title }) => title.refresh()],
          ['clear', ({ title }) => title.clear()],
          ["the group's clear", ({ group }) => group.clear()],
        ])('hears at once of %s below', async (_, control) => {
          const { process, state } = await held();
          state.mark = '!';
          await control(process);
          expect(await process[name]()).toBe('<#A!>');
        });

        test('answers without the store, and sees an edit after memoryMaxAge', async () => {
          const { process, edit } = await held();
          const { storeHits, runs } = process.page.stats();
          await process[name]();
          expect(process.page.stats()).toMatchObject({ storeHits, runs });
          await edit('a', 'B');
          pass(1000);
          expect(await process[name]()).toBe('<#B>');
        });
      });
    });
  },
);

test('the memory tier of an inner function does not hide an edit from a repeated call', async () => {
  stopClocks();
  const { start, edit } = createWorld('files', { a: 'A' });
  const process = start(pageAndTitle({ inner: { memory: lruCache({ max: 10 }) } }));
  await process.page();
  await edit('a', 'B');
  expect([await process.page(), await process.title()]).toEqual(['<B>', 'B']);
});
