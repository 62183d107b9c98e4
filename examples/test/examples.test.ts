import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { exec, node, startServer, temporaryFolder } from '../../test/support/processes';

test.each([
  ['derived-data', '[billing] shipping\nbilling [shipping]\n[sales]\n3 renders, 2 filterings'],
  ['weak-keys', 'while the rows live: the index is kept\nonce they are replaced: the index is collected'],
  ['dynamic-programming', /^"reme  ?answer", from \d{3} subproblems$/],
  ['method', '$1,234.50 $99 $5.00\n3 prices, 2 formatters'],
  ['custom-cache', '1 4 1 9\nkept: 2 3'],
])('%s', async (name, expected) => {
  expect(await node(['--expose-gc', `examples/${name}.mjs`])).toMatch(expected);
});

test('lru-server stays within its bound', async () => {
  const { url } = await startServer('examples/lru-server.mjs');
  const ask = async (below) => (await fetch(`${url}/?below=${below}`)).json();
  expect([await ask(100), await ask(100)]).toEqual([false, true].map((cached) => ({ primes: 25, cached, entries: 1 })));
  for (let below = 101; below <= 220; below++) await ask(below);
  expect(await ask(100)).toEqual({ primes: 25, cached: false, entries: 100 });
  expect((await fetch(`${url}/?below=many`)).status).toBe(400);
});

describe('the tour', () => {
  test('saves calls in each use, on the checkout', async () => {
    const printed = await node(['examples/tour.mjs']);
    expect(printed.match(/[1-9]\d* of \d+ calls saved; [\d.]+ ms without, [\d.]+ ms with/g)).toHaveLength(3);
    expect(printed).toMatch(/computed 10001 results.*\n.*recomputed 56 of them.*as without memoizing: true/);
    expect(printed).toMatch(
      /first: (837799 takes 524 steps, found at \S+) computed.*\n {2}second: \1 read from the store/,
    );
    expect(printed).toMatch(
      /after an edit.*\n.*render ran in \d+ ms: pages\/a.md changed\n.*site ran .*of render.*\n\n/,
    );
    expect(printed).toMatch(/Advice: Entries are evicted.*\n {2}Options: \{ cache: lruCache\(\{ max: \d+ \}\) \}$/);
  });

  test('reads a path that it is given, and names what is wrong with one', async () => {
    const folder = temporaryFolder();
    const tour = (path) => exec(process.execPath, ['examples/tour.mjs', path]);
    writeFileSync(join(folder, 'picture.png'), Buffer.from('ab\0cd'));
    expect(await tour(folder)).toMatchObject({ code: 1, stderr: expect.stringContaining('no text file') });
    expect(await tour(join(folder, 'missing'))).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('does not exist'),
    });
    writeFileSync(join(folder, 'notes.txt'), '\ufeffone two one', 'utf16le');
    expect((await tour(folder)).stdout).toContain('1 of 3 calls saved');
  });
});
