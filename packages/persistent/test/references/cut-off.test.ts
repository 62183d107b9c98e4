// An outdated call is made again by itself, and its reader does not run if the value is the same.
import { Readable } from 'node:stream';
import { initMemoize } from '@memokit/persistent';
import { contentOf, lockingStore } from '../setting';
import { stopClocks } from '../time';
import { createWorld, firstLine, KINDS, outcome, pageAndTitle, refuseWrites } from './world';

describe.each(KINDS)('with %s', (kind) => {
  /** A world in which `page` has been built once. */
  async function built(define, options?) {
    const world = createWorld(kind, { a: 'A\nbody' });
    const first = world.start(define, options);
    await first.page();
    first.takeRuns();
    return { ...world, first, rebuild: (other = define) => outcome(world.start(other, options), 'page') };
  }

  describe('the reader does not run for the same value', () => {
    const codec = { encode: (text) => `~${text}`, decode: (text) => text.slice(1) };
    test.each([
      ['of a call without arguments', {}, 'title'],
      ['with keepArgs', { args: [1, 'x'], inner: { keepArgs: true } }, 'title 1 x'],
      ['with a key', { args: [1, 'x'], inner: { keepArgs: true, key: (id) => id } }, 'title 1 x'],
      ['with a codec, which is not for the arguments', { args: [1], inner: { keepArgs: true, codec } }, 'title 1'],
      ['with the tags option', { inner: { tags: () => ['titles'] } }, 'title'],
    ])('%s', async (_, options, run) => {
      const { edit, rebuild, first } = await built(pageAndTitle(options));
      expect(await rebuild()).toEqual(['<A>']);
      await edit('a', 'A\nanother body');
      expect([await rebuild(), await rebuild()]).toEqual([['<A>', run], ['<A>']]);
      await edit('a', 'B');
      expect([await outcome(first, 'page'), await rebuild()]).toEqual([['<B>', run, 'page'], ['<B>']]);
      expect(first.errors).toEqual([]);
    });

    test('with keepArgs for all functions, unless one turns it off', async () => {
      for (const [inner, runs] of [
        [{}, ['title 1']],
        [{ keepArgs: false }, ['page', 'title 1']],
      ]) {
        const { edit, rebuild } = await built(pageAndTitle({ args: [1], inner }), { keepArgs: true });
        await edit('a', 'A');
        expect(await rebuild()).toEqual(['<A>', ...runs]);
      }
    });

    test('that another caller has computed, even without keepArgs', async () => {
      const { edit, rebuild, first } = await built(pageAndTitle({ args: [1] }));
      await edit('a', 'A');
      await first.title(1);
      // An entry with copied tags does not look further when they are outdated, unless the call can be made again.
      expect(await rebuild()).toEqual(kind === 'files' ? ['<A>'] : ['<A>', 'page']);
    });

    test('in the middle of a chain', async () => {
      const { edit, rebuild } = await built(({ persist, read }) => {
        const text = persist('text', () => read('a'));
        const title = persist('title', async () => firstLine(await text()));
        const heading = persist('heading', async () => `#${await title()}`);
        return { page: persist('page', async () => `<${await heading()}>`) };
      });
      await edit('a', 'A');
      expect(await rebuild()).toEqual(['<#A>', 'text', 'title']);
      await edit('a', 'B');
      expect(await rebuild()).toEqual(['<#B>', 'text', 'title', 'heading', 'page']);
    });
  });

  describe('arguments', () => {
    test('are not stored by default, so the reader makes the call', async () => {
      const { edit, rebuild, store } = await built(pageAndTitle({ args: ['secret'] }));
      expect(Buffer.concat([...store.entries.values()]).includes('secret')).toBe(false);
      await edit('a', 'A');
      expect(await rebuild()).toEqual(['<A>', 'page', 'title secret']);
    });

    const withArguments =
      (makeArgs, seen, options?) =>
      ({ persist, read }) => {
        const fn = async (...args) => (seen(...args), firstLine(await read('a')));
        const title = persist('title', fn, { keepArgs: true, ...options });
        return { page: persist('page', () => title(...makeArgs())) };
      };

    test('come back with their types', async () => {
      const args = () => [new Date(1), new Map([[1n, new Set([NaN])]]), Buffer.of(255), undefined, -0, '\ud800é'];
      const seen = jest.fn();
      const { edit, rebuild } = await built(withArguments(args, seen));
      await edit('a', 'A');
      expect(await rebuild()).not.toContain('page');
      expect(seen.mock.calls).toStrictEqual([args(), args()]);
    });

    class Client {
      query() {}
    }
    test.each([
      ['a function', () => {}],
      ['an instance', new Client()],
    ])('that cannot be kept, such as %s, leave the call to the reader', async (_, odd) => {
      const seen = jest.fn();
      const { edit, rebuild, first } = await built(withArguments(() => [1, { odd }], seen, { key: (id) => id }));
      expect(await rebuild()).toEqual(['A']);
      await edit('a', 'A');
      expect(await rebuild()).toContain('page');
      expect([seen.mock.calls.map(([, given]) => given.odd === odd), first.errors]).toEqual([[true, true], []]);
    });

    test.each([{}, { key: () => 1 }])('are kept as they were before the function changed them', async (options) => {
      const taken = [];
      const take = (list) => taken.push(list.pop());
      const { edit, rebuild } = await built(withArguments(() => [[1, 2, 3]], take, options));
      for (const text of ['A\n1', 'A\n2']) {
        await edit('a', text);
        expect(await rebuild()).toEqual(['A', 'title 1,2,3']);
      }
      expect(taken).toEqual([3, 3, 3]);
    });

    test('are not used under a key function that has changed', async () => {
      const withKey = (key) => pageAndTitle({ args: [1], inner: { keepArgs: true, key } });
      const { edit, rebuild } = await built(withKey((id) => id));
      await edit('a', 'B');
      expect(await rebuild(withKey((id) => [id]))).toEqual(['<B>', 'page', 'title 1']);
    });
  });

  test.each([
    [
      'its function',
      (read) => [
        async function () {
          return this.mark + firstLine(await read('a'));
        },
      ],
    ],
    [
      'its key',
      (read) => [
        async () => `#${firstLine(await read('a'))}`,
        {
          key() {
            return this.mark;
          },
        },
      ],
    ],
  ])('a method is left to its reader if %s reads `this`', async (_, define) => {
    const { edit, rebuild, first } = await built(({ group, store, persist, read }) => {
      const [fn, options] = define(read);
      const title = initMemoize(store, { name: 'app', version: '1', group })(fn, 'title', options);
      return { page: persist('page', () => title.call({ mark: '#' })) };
    });
    await edit('a', 'A');
    expect([await rebuild(), first.errors]).toEqual([['#A', 'page'], []]);
  });

  describe('an inner entry', () => {
    test.each(['lose', 'damage'])('after %s never lets a change pass', async (harm) => {
      const world = await built(pageAndTitle());
      world[harm]('title');
      // Copied tags vouch for the value without the entry.
      expect(await world.rebuild()).toEqual(kind === 'tags' ? ['<A>'] : ['<A>', 'page', 'title']);
      world[harm]('title');
      await world.edit('a', 'B');
      expect([await world.rebuild(), await world.rebuild()]).toEqual([['<B>', 'page', 'title'], ['<B>']]);
    });

    test('that has expired takes its reader with it', async () => {
      const pass = stopClocks();
      const { rebuild } = await built(pageAndTitle({ inner: { maxAge: 100 } }));
      pass(99);
      expect(await rebuild()).toEqual(['<A>']);
      pass(1);
      expect(await rebuild()).toEqual(['<A>', 'page', 'title']);
    });

    test('that is made again with a shorter life shortens that of its reader', async () => {
      const pass = stopClocks();
      let life = 1000;
      const { edit, rebuild } = await built(pageAndTitle({ inner: { maxAge: () => life } }));
      life = 100;
      await edit('a', 'A');
      expect(await rebuild()).toEqual(['<A>', 'title']);
      pass(100);
      expect((await rebuild()).sort()).toEqual(['<A>', 'page', 'title']);
    });

    test.each([
      ['cannot be encoded', (text) => ({ text, method() {} }), ({ text }) => text],
      ['is a stream', (text) => Readable.from([text]), async (stream) => (await contentOf(stream)).join()],
    ])('that %s passes on what it has read', async (_, wrap, unwrap) => {
      const { edit, rebuild } = await built(({ persist, read }) => {
        const title = persist('title', async () => firstLine(await read('a')));
        const wrapped = persist('wrapped', async () => wrap(await title()));
        return { page: persist('page', async () => unwrap(await wrapped())) };
      });
      expect(await rebuild()).toEqual(['A']);
      await edit('a', 'A');
      expect(await rebuild()).toEqual(['A', 'title']);
      await edit('a', 'B');
      expect(await rebuild()).toEqual(['B', 'title', 'page', 'wrapped']);
    });

    test('that turns into a stream has its reader run', async () => {
      const { edit, rebuild } = await built(({ persist, read }) => {
        const title = persist('title', async () => ((await read('a')) === 'B' ? Readable.from(['B']) : 'A'));
        return { page: persist('page', async () => contentOf(await title())) };
      });
      await edit('a', 'B');
      expect([(await rebuild())[0], await rebuild()]).toEqual([['B'], [['B']]]);
    });

    test('that the store has refused passes on what it has read', async () => {
      const { start, edit, store } = createWorld(kind, { a: 'A' });
      refuseWrites(store, 'title');
      await start(pageAndTitle()).page();
      expect(await outcome(start(pageAndTitle()), 'page')).toEqual(['<A>']);
      await edit('a', 'B');
      expect(await outcome(start(pageAndTitle()), 'page')).toEqual(['<B>', 'page', 'title']);
    });
  });

  describe('an inner function', () => {
    test('that this process lacks is verified, and left to the reader', async () => {
      const { edit, rebuild } = await built(pageAndTitle());
      const lazily = (process) => ({
        page: process.persist('page', () => process.persist('title', () => process.read('a'))()),
      });
      expect(await rebuild(lazily)).toEqual(['<A>']);
      await edit('a', 'B');
      expect(await rebuild(lazily)).toEqual(['B', 'page', 'title']);
    });

    test('with another version outdates its readers at any depth', async () => {
      const withVersion =
        (version) =>
        ({ persist, read }) => {
          const title = persist('title', async () => firstLine(await read('a')) + version, { version });
          const heading = persist('heading', () => title());
          return { page: persist('page', () => heading(1)) };
        };
      const { rebuild } = await built(withVersion('1'));
      expect(await rebuild(withVersion('2'))).toEqual(['A2', 'page', 'heading 1', 'title']);
      expect(await rebuild(withVersion('1'))).toEqual(['A1', 'page', 'heading 1']);
    });
  });

  describe.each(['this', 'another'])('a control of the inner function in %s process', (where) => {
    test.each([
      ['delete', '2', ['page', 'title']],
      ['clear', '2', ['page', 'title']],
      ['refresh', '2', ['page']],
      ['refresh', '1', []],
    ])('%s, with the value %s, runs %j', async (control, next, runs) => {
      let untracked = '1';
      const define = ({ persist, read }) => {
        const title = persist('title', async () => (await read('a'), untracked));
        return { title, page: persist('page', () => title()) };
      };
      const { first, start } = await built(define);
      untracked = next;
      await (where === 'this' ? first : start(define)).title[control]();
      first.takeRuns();
      expect(await outcome(first, 'page')).toEqual([next, ...runs]);
    });
  });

  test('has runs no function', async () => {
    const { edit, first } = await built(pageAndTitle());
    expect(await first.page.has()).toBe(true);
    await edit('a', 'A');
    expect([await first.page.has(), first.takeRuns()]).toEqual([false, []]);
    await first.title();
    expect([await first.page.has(), first.takeRuns()]).toEqual([true, ['title']]);
  });

  test('a call into another store is not referred to, and its change is seen', async () => {
    const other = lockingStore();
    const define = ({ group, persist, read }) => {
      const elsewhere = initMemoize({ ...other }, { name: 'app', version: '1', group });
      const text = persist('text', () => read('a'));
      const title = elsewhere(async () => firstLine(await text()), 'title');
      return { page: persist('page', async () => `<${await title()}>`) };
    };
    const { edit, rebuild, first } = await built(define);
    other.entries.clear();
    expect(await rebuild()).toEqual(['<A>']);
    for (const text of ['B', 'C']) {
      await edit('a', text);
      await first.group.invalidateTag('text:a');
      expect((await rebuild())[0]).toBe(`<${text}>`);
    }
  });

  test('a reader of a member of another group is not stored, and says so', async () => {
    const { start, edit } = createWorld(kind, { a: 'A' });
    const { title } = start(pageAndTitle());
    const process = start(({ persist }) => ({ page: persist('page', () => title()) }));
    await process.page();
    await edit('a', 'B');
    expect([await process.page(), process.errors[0].message]).toEqual(['B', expect.stringContaining('another group')]);
  });

  describe('a call behind a guard', () => {
    const guarded = ({ persist, read }) => {
      const enabled = persist('enabled', async () => (await read('flag')) !== 'off');
      const heavy = persist('heavy', async () => firstLine(await read('a')));
      return { page: persist('page', async () => (await enabled()) && heavy()) };
    };

    test.each([
      ['off', [false, 'enabled', 'page']],
      ['still on', ['A', 'enabled', 'heavy']],
    ])('is made again only if the guard is the same: %s', async (flag, expected) => {
      const { start, edit } = createWorld(kind, { flag: 'on', a: 'A\nbody' });
      await start(guarded).page();
      await edit('flag', flag);
      await edit('a', 'A');
      expect(await outcome(start(guarded), 'page')).toEqual(expected);
    });

    test('is not made again if the reader has read the guard itself', async () => {
      const define = ({ persist, read }) => {
        const heavy = persist('heavy', () => read('a'));
        return { page: persist('page', async () => (await read('flag')) === 'on' && heavy()) };
      };
      const { start, edit } = createWorld(kind, { flag: 'on', a: 'A' });
      await start(define).page();
      await edit('flag', 'off');
      await edit('a', 'B');
      expect(await outcome(start(define), 'page')).toEqual([false, 'page']);
    });
  });
});
