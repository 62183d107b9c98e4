// Pages that share a menu of all titles: what they cost, and how new their answers are.
import { memoizeAsync } from '@memokit/async';
import { deferred, until } from '../../../../test/support/async';
import { lockingStore } from '../setting';
import { settle, stopTimers } from '../time';
import { createWorld, firstLine, KINDS, outcome, pendingCount, range } from './world';

/** More titles than this make the menu costly to check. */
const MANY = 70;

// The tests of cost make ten builds each, which takes long on a busy machine.
jest.setTimeout(300_000);

const textsOf = (pages) => Object.fromEntries(range(pages).map((id) => [id, `Title ${id}\nbody`]));

const siteOf =
  (pages) =>
  ({ group, persist, read }) => {
    const title = persist('title', async (id) => firstLine(await read(id)));
    const menu = persist('menu', () => Promise.all(range(pages).map((id) => title(id))));
    const page = persist('page', async (id) => `${(await menu())[0]}: ${await read(id)}`);
    async function oneByOne() {
      const all = [];
      for (const id of range(pages)) all.push(await page(id));
      return all;
    }
    return {
      title,
      menu,
      page,
      'Promise.all': () => Promise.all(range(pages).map((id) => page(id))),
      'a loop in a member': memoizeAsync(oneByOne, { group }),
      'a loop in a persisted member': persist('site', oneByOne),
    };
  };

function countingStore() {
  const store = lockingStore();
  const { get } = store;
  const counts = { reads: 0, bytes: 0 };
  store.get = async (key) => {
    const bytes = await get(key);
    counts.reads++;
    counts.bytes += bytes?.length ?? 0;
    return bytes;
  };
  function takeCounts() {
    const taken = { ...counts, stored: Buffer.concat([...store.entries.values()]).length };
    counts.reads = counts.bytes = 0;
    return taken;
  }
  return { store, takeCounts };
}

describe.each(KINDS)('with %s', (kind) => {
  test.each(['Promise.all', 'a loop in a member', 'a loop in a persisted member'])(
    'the cost of %s is in proportion to the pages',
    async (way) => {
      stopTimers();
      async function measure(pages) {
        const { store, takeCounts } = countingStore();
        const texts = textsOf(pages);
        const { start, edit } = createWorld(kind, texts, store);
        const costs = {};
        for (const [step, change, rendered] of [
          ['cold', undefined, pages],
          ['no change', undefined, 0],
          ['a body edit', [5, 'Title 5\nedited'], 1],
          ['no change again', undefined, 0],
          ['a title edit', [0, 'New\nbody'], pages],
        ]) {
          if (change) await edit(change[0], (texts[change[0]] = change[1]));
          const pendingBefore = pendingCount();
          const process = start(siteOf(pages), { keepArgs: true });
          expect(await process[way]()).toEqual(range(pages).map((id) => `${firstLine(texts[0])}: ${texts[id]}`));
          const runs = process.takeRuns();
          const count = (name) => runs.filter((run) => run.startsWith(name)).length;
          expect([step, count('page'), count('title'), count('menu'), process.errors, pendingCount()]).toEqual([
            step,
            rendered,
            step === 'cold' ? pages : Number(!!change),
            Number(rendered === pages),
            [],
            pendingBefore,
          ]);
          for (const [what, amount] of Object.entries(takeCounts())) costs[`${what}, ${step}`] = amount;
        }
        return costs;
      }
      const [small, large] = [await measure(MANY), await measure(2 * MANY)];
      // The square would be four times as much.
      const tooCostly = Object.keys(small).filter((name) => large[name] > 2.4 * small[name]);
      expect(tooCostly.map((name) => [name, small[name], large[name]])).toEqual([]);
    },
  );

  describe.each([3, MANY])('and %i pages', (pages) => {
    async function built(more = () => ({})) {
      const world = createWorld(kind, textsOf(pages));
      const define = (process) => {
        const site = siteOf(pages)(process);
        return { ...site, ...more({ ...process, ...site }) };
      };
      await world.start(define, { keepArgs: true }).page(1);
      return { ...world, process: world.start(define, { keepArgs: true }) };
    }

    /** `slow` reads the menu, and then waits for the gate. */
    const waitingFor =
      (gate) =>
      ({ persist, menu }) => ({
        slow: persist('slow', async () => {
          const [first] = await menu();
          gate.reached = true;
          await gate.promise;
          return first;
        }),
      });

    test('a later outermost call sees an edit, while an earlier one is under way', async () => {
      const gate = deferred();
      const { process, edit } = await built(waitingFor(gate));
      const early = process.slow();
      await until(() => gate.reached);
      await edit(0, 'New');
      expect(await process.page(1)).toBe('New: Title 1\nbody');
      gate.resolve();
      await early;
      expect(await process.slow()).toBe('New');
    });

    test.each([
      ['a title', 'New', 2],
      ['a body', 'Title 0', 1],
    ])('a joiner after an edit of %s gets the present value', async (_, text, runs) => {
      const gate = deferred();
      const { process, edit } = await built(waitingFor(gate));
      const early = process.slow();
      await until(() => gate.reached);
      await edit(0, text);
      const late = process.slow();
      await settle();
      gate.resolve();
      await early;
      expect(await late).toBe(text);
      // Copied tags that are outdated leave a joiner no way to see that the value is the same.
      const most = kind === 'tags' ? 2 : runs;
      expect(process.takeRuns().filter((run) => run === 'slow').length).toBeLessThanOrEqual(most);
    });

    test('a joiner does not get a run that began after its call, but rests on an older check', async () => {
      const [gate, checked] = [deferred(), deferred()];
      const { process, edit } = await built((site) => {
        const { slow } = waitingFor(gate)(site);
        const build = async () => (await site.menu(), (checked.reached = true), await checked.promise, slow());
        return { slow, build: memoizeAsync(build, { group: site.group }) };
      });
      const early = process.build();
      await until(() => checked.reached);
      await edit(0, 'New');
      checked.resolve();
      const late = process.slow();
      await until(() => gate.reached);
      const later = process.slow();
      gate.resolve();
      await early;
      expect([await late, await later, await process.slow()]).toEqual(['New', 'New', 'New']);
    });

    test('an invalidation by this process is seen inside an outermost call', async () => {
      const { process, edit } = await built();
      const build = async () => {
        await process.page(1);
        await edit(0, 'New');
        await process.title.delete(0);
        return process.page(1);
      };
      expect(await memoizeAsync(build, { group: process.group })()).toBe('New: Title 1\nbody');
    });

    test.each([
      ['list', (titles) => titles],
      ['Buffer', (titles) => Buffer.from(titles.join())],
    ])('each reader gets its own %s', async (_, shape) => {
      const { process } = await built(({ persist, menu }) => ({
        shaped: persist('shaped', async () => shape(await menu())),
      }));
      const expected = await process.shaped();
      const build = async () => {
        for (let i = 0; i < 3; i++) {
          const value = await process.shaped();
          expect(value).toEqual(expected);
          value.fill(0);
        }
      };
      await memoizeAsync(build, { group: process.group })();
    });
  });

  test('a cheap check is made anew inside an outermost call', async () => {
    const { start, edit } = createWorld(kind, textsOf(3));
    await start(siteOf(3)).page(1);
    const { group, page } = start(siteOf(3));
    const build = async () => [await page(1), await edit(0, 'New'), await page(1)];
    expect(await memoizeAsync(build, { group })()).toEqual(['Title 0: Title 1\nbody', undefined, 'New: Title 1\nbody']);
  });

  test('calls that branch and meet again are not checked once for each path', async () => {
    const LEVELS = 20;
    const ladder = ({ persist, read }) => {
      const below = async (level) => (await Promise.all([step(level - 1, 0), step(level - 1, 1)]))[0];
      const step = persist('step', (level) => (level === 0 ? read('a') : below(level)), { keepArgs: true });
      return { step };
    };
    const { store, takeCounts } = countingStore();
    const { start, edit } = createWorld(kind, { a: 'A' }, store);
    for (const text of ['A', 'A', 'B']) {
      await edit('a', text);
      expect(await start(ladder).step(LEVELS, 0)).toBe(text);
      expect(takeCounts().reads).toBeLessThan(1000 * LEVELS);
    }
  });
});

describe('a page of 20 products with tags, on a store with getMany', () => {
  const shop = ({ persist, read }) => {
    const product = persist('product', async (id) => firstLine(await read(id)));
    return { page: persist('page', async () => (await Promise.all(range(20).map((id) => product(id)))).length) };
  };

  async function open(options?) {
    const store = lockingStore();
    const { get } = store;
    let requests = 0;
    store.get = (key) => (requests++, get(key));
    store.getMany = (keys) => (requests++, Promise.all(keys.map((key) => get(key))));
    const world = createWorld('tags', textsOf(20), store);
    const process = world.start(shop, options);
    await process.page();
    process.takeRuns();
    async function requestsOfHit() {
      requests = 0;
      expect(await outcome(process, 'page')).toEqual([20]);
      return requests;
    }
    return { ...world, process, requestsOfHit };
  }

  test.each([false, true])('hits with two requests, with keepArgs: %s', async (keepArgs) => {
    const { requestsOfHit } = await open({ keepArgs });
    expect(await requestsOfHit()).toBe(2);
  });

  test('still does after a product was invalidated', async () => {
    const { requestsOfHit, process, edit } = await open();
    await edit(3, 'Title 3');
    await process.page();
    process.takeRuns();
    expect(await requestsOfHit()).toBe(2);
  });
});
