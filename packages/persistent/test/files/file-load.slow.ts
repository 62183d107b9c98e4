import { readdirSync } from 'node:fs';
import { collect, fileStore } from '@memokit/persistent';
import { exec, temporaryFolder } from '../../../../test/support/processes';

/** The output of `body` in a process that may have 256 descriptors. */
async function underLimit(folder, body) {
  const source = `import { readFile } from 'node:fs/promises';
    import initMemoize, { fileStore } from 'memokit/persistent';
    const store = fileStore(${JSON.stringify(folder)});
    const persist = initMemoize(store, { name: 'app', storeTimeout: 60_000, onError: console.error });
    const times = (length, work) => Promise.all(Array.from({ length }, (_, i) => work(i)));
    ${body}`;
  const limited = ['-c', 'ulimit -n 256; exec "$0" --input-type=module -e "$1"', process.execPath, source];
  const { stdout, stderr } = await exec('sh', limited);
  expect(stderr).toBe('');
  return stdout.trim();
}

const filesIn = (folder) => readdirSync(folder, { recursive: true }).filter((path) => /[0-9a-f]{40}/.test(path));

test('2,000 calls at once are all stored, all hit, and can be pruned', async () => {
  const folder = temporaryFolder();
  const body = `let runs = 0;
    const f = persist((i) => (runs++, 'x'.repeat(i % 2 ? 10 : 20_000)), 'f');
    await Promise.all([times(2000, f), times(50, () => readFile('package.json'))]);
    console.log(runs, await f.prune());`;
  expect([await underLimit(folder, body), await underLimit(folder, body)]).toEqual(['2000 0', '0 0']);
  expect(filesIn(folder)).toHaveLength(2000);
}, 120_000);

test('more streams than there are descriptors are written at once', async () => {
  const body = `let waiting = 0, go;
    const allBegun = new Promise((resolve) => (go = resolve));
    async function* chunks(i) {
      yield Buffer.from('stream ');
      if (++waiting === 400) go();
      await allBegun;
      yield Buffer.from(String(i));
    }
    await times(400, (i) => store.setStream('key' + i, chunks(i)));
    console.log(String(await store.get('key0')), String(await store.get('key399')));`;
  expect(await underLimit(temporaryFolder(), body)).toBe('stream 0 stream 399');
});

test('more long entries than there are descriptors are read at once, and none from a file that replaced it', async () => {
  const body = `await store.set('key', Buffer.alloc(5e6, 1));
    const bodies = [];
    while (bodies.length < 400) bodies.push(await store.get('key'));
    const firsts = await times(400, async (i) => (await bodies[i].next()).value[0]);
    await store.set('key', Buffer.alloc(5e6, 2));
    const next = (body) => body.next().then(({ value }) => value[0], (error) => /replaced/.exec(error.message)[0]);
    console.log(...new Set(firsts), await next(bodies[0]), await next(bodies[399]));`;
  expect(await underLimit(temporaryFolder(), body)).toBe('1 1 replaced');
});

test('a long entry that is removed is read to its end, however many were read before', async () => {
  const store = fileStore(temporaryFolder());
  await store.set('key', Buffer.alloc(5e6));
  for (let i = 0; i < 40; i++) for await (const chunk of await store.get('key')) if (chunk) break;
  const body = await store.get('key');
  await store.delete('key');
  expect((await collect(body)).length).toBe(5e6);
});
