// What needs no browser. The `*.slow.ts` files beside this one run in Chromium.
import { script } from '../../../test/support/processes';

/** What a program prints, where `kit` is the built entry point and there is no IndexedDB. */
async function outputOf(program) {
  const { stdout, stderr } = await script(`import * as kit from 'memokit/browser';
    let runs = 0;
    const count = () => ++runs;
    ${program}`);
  return (stdout + stderr).trim();
}

test('under memokit/testing, the default store is in memory, and clearAll empties it', async () => {
  const program = `import { clearAll } from 'memokit/testing';
    const [f, g] = [undefined, kit.indexedDbStore()].map((store) => kit.initMemoize(store, { name: 'app' })(count, 'f'));
    console.log(await f(), await g(), (clearAll(), await f()));`;
  expect(await outputOf(program)).toBe('1 1 2');
});

test("entries are the same without TextEncoder and TextDecoder, as in Jest's jsdom", async () => {
  const program = `const store = kit.memoryStore(), text = '\\ufeffé日本😀%41+\\ud800';
    const open = () => kit.initMemoize(store, { name: text.repeat(9) })((id) => [id, count()], 'f');
    await open()(text);
    delete globalThis.TextEncoder, delete globalThis.TextDecoder;
    const f = open();
    console.log([await f(text), await f(text + 2), await f(text + 2)].map(([id, run]) => [id.startsWith(text), run]).join(' '));`;
  expect(await outputOf(program)).toBe('true,1 true,2 true,2');
});

test('on a server, each call runs the function, and one warning says why', async () => {
  const program = `const f = kit.initMemoize(undefined, { name: 'app' })(count, 'f'); console.log(await f(), await f());`;
  expect(await outputOf(program)).toMatch(/^1 2\nmemokit: .*There is no IndexedDB here.*$/);
});

test.each([
  ['undefined', 'initMemoize needs a name'],
  [`{ name: 'app', group: (await import('memokit/group')).createGroup() }`, 'group works only on Node'],
])('the options %s are refused, with the reason', async (options, reason) => {
  expect(await outputOf(`kit.initMemoize(kit.memoryStore(), ${options});`)).toContain(`TypeError: ${reason}`);
});

test.each([`{ name: 'app', max: 5 })`, `{ name: 'app' })(count, 'f', { max: 5 })`])(
  'the advice for max names the store that a browser has: %s',
  async (rest) => {
    expect(await outputOf(`kit.initMemoize(kit.memoryStore(), ${rest};`)).toContain(
      'max is not an option (use indexedDbStore(name, { maxTotalBytes }), or memory: lruCache({ max }))',
    );
  },
);

test('a typed array is stored unless a property was added to it, even one that is undefined', async () => {
  const program = `const errors = [];
    const persist = kit.initMemoize(kit.memoryStore(), { name: 'app', onError: (error) => errors.push(error.code) });
    const f = persist((added) => Object.assign(new Uint8Array(1000), added), 'f');
    for (const added of [{}, { width: 1 }, { width: undefined }]) console.log((await f(added), await f.has(added)));
    console.log(errors.join());`;
  expect(await outputOf(program)).toBe('true\nfalse\nfalse\nERR_MEMOKIT_UNSTORABLE,ERR_MEMOKIT_UNSTORABLE');
});
