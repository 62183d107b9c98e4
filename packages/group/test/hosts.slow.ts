// Groups in the built package, in processes of their own.
import { build } from 'esbuild';
import { ROOT, temporaryFolder, withCollector } from '../../../test/support/processes';

const SHOP = `
  import { memoize } from 'memokit'; import { createGroup } from 'memokit/group';
  export const group = createGroup({ name: 'shop' });
  let runs = 0;
  export const count = memoize(() => (group.dependsOn('x'), ++runs), { group });
  group.subscribe(() => count());`;

/** Source that defines `load`, which evaluates a bundle of a user's module with memokit of its own. */
async function loader() {
  const outfile = `${temporaryFolder()}/shop.cjs`;
  await build({ stdin: { contents: SHOP, resolveDir: ROOT }, bundle: true, format: 'cjs', outfile });
  return `import { readFileSync } from 'node:fs';
    const evaluate = new Function('module', readFileSync(${JSON.stringify(outfile)}, 'utf8'));
    const load = (module = {}) => (evaluate(module), module.exports);`;
}

test('groups of one name hear each other across ESM, CommonJS and two bundles', async () => {
  const printed = await withCollector(`${await loader()}
    import { createRequire } from 'node:module'; import { createGroup } from 'memokit/group';
    const bundles = [load(), load()];
    const required = createRequire(process.cwd() + '/')('memokit/group').createGroup({ name: 'shop' });
    let heard = 0;
    required.subscribe(() => heard++);
    for (const group of [createGroup({ name: 'shop' }), required, bundles[0].group]) {
      group.invalidateTag('x');
      group.clear();
    }
    console.log(heard, bundles.map(({ count }) => count.peek()).join());`);
  expect(printed).toBe('6 6,6');
});

test('thousands of hot reloads of a bundle keep no group alive, and the heap does not grow', async () => {
  const printed = await withCollector(`${await loader()}
    const first = (() => new WeakRef(load().group))();
    async function heapAfter(reloads) {
      for (let i = 0; i < reloads; i++) {
        load().count();
        if (i % 200 === 0) await collect();
      }
      await collect();
      load();
      return collect();
    }
    const before = await heapAfter(1000);
    console.log(JSON.stringify([(await heapAfter(4000)) - before, !first.deref()]));`);
  const [growth, isCollected] = JSON.parse(printed);
  expect(growth).toBeLessThan(200_000);
  expect(isCollected).toBe(true);
});

test('without FinalizationRegistry, groups, weak caches and replay work, and dropped members are freed', async () => {
  const printed = await withCollector(`delete globalThis.FinalizationRegistry;
    const { memoize, memoizeAsync, replay, weakCache } = await import('memokit');
    const { createGroup } = await import('memokit/group');
    const group = createGroup({ name: 'app' }), n = group.input(1), key = {};
    const weak = memoizeAsync(async () => n.get(), { group, cache: weakCache() });
    const items = memoize(function* () { yield 7; }, { copy: replay });
    const seen = [await weak(key), (n.set(2), await weak(key)), ...items(), ...items()];
    async function heapAfter(rounds) {
      for (let round = 0; round < rounds; round++) {
        for (let i = 0; i < 500; i++) memoize(() => n.get(), { group })(), await weak({});
        await collect();
      }
      return collect();
    }
    const before = await heapAfter(5);
    console.log(JSON.stringify([seen, (await heapAfter(40)) - before]));`);
  const [seen, growth] = JSON.parse(printed);
  expect(seen).toEqual([1, 2, 7, 7]);
  expect(growth).toBeLessThan(2_000_000);
});
