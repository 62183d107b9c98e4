import { lruCache } from '@memokit/caches';
import { createGroup } from '@memokit/group';
import { initMemoize, memoryStore } from '@memokit/persistent';
import fc from 'fast-check';
import { deferred } from '../../../test/support/async';
import { chunksOf } from '../../../test/support/streams';
import { turns } from './time';

const SIZE = 3;
const [id, at] = [fc.nat(SIZE - 1), fc.nat(1)];
const step = fc.record({
  kind: fc.constantFrom('call', 'call', 'call', 'finish', 'finish', 'change'),
  id,
  at,
  /** The processes that first invalidate a tag on which nothing depends. */
  noise: fc.array(at, { maxLength: 3 }),
});
const history = fc.array(step, { minLength: 10, maxLength: 40 });

let histories = 0;

/**
 * One process's view of a store. It has an application name of its own, as the stores of one application in one real
 * process hear each other's invalidations without asking.
 */
function viewOf(store, name) {
  const shared = (key) => key.replace(`/${name}/~tags/`, '/app/~tags/');
  const { logs } = store;
  return {
    get: (key) => store.get(shared(key)),
    set: (key, ...rest) => store.set(shared(key), ...rest),
    delete: (key) => store.delete(shared(key)),
    logs: {
      append: (key, bytes) => logs.append(shared(key), bytes),
      read: (places) => logs.read(places.map(({ key, from }) => ({ key: shared(key), from }))),
      remove: (key) => logs.remove(shared(key)),
    },
    timeout: Infinity,
  };
}

/** Plays a history in two processes, and gives its counts and every stale answer. Each run waits for a `finish`. */
async function play(steps, { isGroup, hasMemory, hasNoise }) {
  const store = memoryStore();
  const versions = Array(SIZE).fill(0);
  const [pending, calls, stale, errors] = [[], [], [], []];
  let [runs, carts] = [0, 0];

  const processes = [0, 1].map(() => {
    const name = `app${histories++}`;
    const group = isGroup ? createGroup() : undefined;
    const persist = initMemoize(viewOf(store, name), { name, version: '1', group, onError: (e) => errors.push(e) });
    // In a group, a page reads the one before it.
    async function render(id) {
      const [version, finished] = [versions[id], deferred()];
      runs++;
      pending.push(finished.resolve);
      group?.dependsOn(`item:${id}`);
      await finished.promise;
      return [[id, version], ...(group && id > 0 ? await page(id - 1) : [])];
    }
    const page = persist(render, 'page', {
      ...(!group && { tags: (_, [id]) => [`item:${id}`] }),
      ...(hasMemory && { memory: lruCache({ max: SIZE }), memoryMaxAge: 600_000 }),
    });
    return { page, invalidate: (tag) => (group ?? persist).invalidateTag(tag) };
  });

  async function call(at, id) {
    const floor = [...versions];
    stale.push(...(await processes[at].page(id)).filter(([i, version]) => version < floor[i]));
  }
  async function change(at, id) {
    versions[id]++;
    // A memory tier hears only of its own process's invalidations.
    for (const { invalidate } of hasMemory ? processes : [processes[at]]) await invalidate(`item:${id}`);
  }

  for (const { kind, id, at, noise } of steps) {
    for (const from of hasNoise ? noise : []) await processes[from].invalidate(`cart:${carts++}`);
    if (kind === 'call') calls.push(call(at, id));
    else if (kind === 'finish') pending.splice(id % pending.length, 1)[0]?.();
    else await change(at, id);
    await turns(3);
  }
  for (; pending.length > 0; await turns(3)) pending.shift()();
  await Promise.all(calls);

  const entries = (await chunksOf(store.list('memokit/', true))).filter(({ key }) => !key.includes('~tags')).length;
  const stored = await Promise.all(processes.flatMap(({ page }) => versions.map((_, id) => page.has(id))));
  return {
    stale,
    errors,
    runs,
    entries,
    stored,
    stats: processes.map(({ page }) => ({ ...page.stats(), runTime: 0 })),
  };
}

describe.each([
  ['tags alone', { isGroup: false, hasMemory: false }],
  ['tags and a memory tier', { isGroup: false, hasMemory: true }],
  ['a group', { isGroup: true, hasMemory: false }],
  ['a group and a memory tier', { isGroup: true, hasMemory: true }],
])('with %s', (_, setting) => {
  test('no call is stale, and an invalidation that covers nothing changes no count', async () => {
    async function check(steps) {
      const quiet = await play(steps, setting);
      expect([quiet.stale, quiet.errors]).toEqual([[], []]);
      expect(await play(steps, { ...setting, hasNoise: true })).toEqual(quiet);
    }
    await fc.assert(fc.asyncProperty(history, check), { numRuns: Number(process.env.RUNS ?? 15) });
  });
});
