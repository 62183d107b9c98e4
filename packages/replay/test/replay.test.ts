import { Readable } from 'node:stream';
import { memoizeAsync } from '@memokit/async';
import { memoize } from '@memokit/presets';
import { replay } from '@memokit/replay';
import { flush } from '../../../test/support/async';
import { configurations } from '../../../test/support/caches';
import { engines, take } from './support';

const rows = configurations.flatMap((row) => engines.map((engine) => ({ ...row, ...engine })));

describe.each(rows)('$name, $mode, $engine', ({ options, make, wrap }) => {
  const memoized = (fn, more) => make(wrap(fn), { ...options, ...more });

  test('replay gives each caller all items, and forgets a source that fails', async () => {
    let runs = 0;
    function* letters() {
      yield* 'ab';
      if (++runs === 1) throw new Error('cut off');
      yield 'c';
    }
    const f = memoized(letters, { copy: replay });
    const [early, late] = [await f(), await f()];
    expect(await take(await f(), 1)).toEqual(['a']);
    await expect(take(early)).rejects.toThrow('cut off');
    expect(f.has()).toBe(false);
    expect([await take(await f()), await take(await f()), runs]).toEqual([[...'abc'], [...'abc'], 2]);
    await expect(take(late)).rejects.toThrow('cut off');
    expect(f.has()).toBe(true);
  });
});

test('pulls once, and only as far as someone has asked', async () => {
  let pulled = 0;
  async function* numbers() {
    for (;;) yield await ++pulled;
  }
  const f = memoize(numbers, { copy: replay });
  const readers = [f(), f(), f()];
  await flush();
  expect(pulled).toBe(0);
  expect(await Promise.all(readers.map((reader, i) => take(reader, i + 1)))).toEqual([[1], [1, 2], [1, 2, 3]]);
  expect([pulled, await take(f(), 4), pulled]).toEqual([3, [1, 2, 3, 4], 4]);
});

test('gives what the source returns, and any other value as it is', () => {
  const source = (function* () {
    yield 1;
    return 'end';
  })();
  const steps = (reader) => [reader.next(), reader.next()];
  const expected = [
    { value: 1, done: false },
    { value: 'end', done: true },
  ];
  const list = [1];
  expect([steps(replay(source)), steps(replay(source)), replay(null), replay(list) === list]).toEqual([
    expected,
    expected,
    null,
    true,
  ]);
});

test('forgets a failing stream inside a result', async () => {
  const failing = () => new ReadableStream({ pull: (controller) => controller.error('down') });
  const f = memoizeAsync(() => ({ body: failing() }), { copy: ({ body }) => ({ body: replay(body) }) });
  await expect(take((await f()).body)).rejects.toBe('down');
  expect(f.has()).toBe(false);
});

test('keeps for its readers the error of a Node stream that fails before it is read', async () => {
  const stream = new Readable();
  const f = memoize(() => stream, { copy: replay });
  const reader = f();
  stream.destroy(new Error('down'));
  await new Promise((resolve) => stream.on('close', resolve));
  await expect(take(reader)).rejects.toThrow('down');
  expect(f.has()).toBe(false);
});

test('refuses a value sent to next, to that reader alone', async () => {
  const source = [1, 2].values();
  const [reader, asyncReader] = [replay(source), replay(Readable.from([1, 2]))];
  await Promise.all([reader.next(), asyncReader.next()]);
  expect(() => reader.next('answer')).toThrow(/takes no value/);
  await expect(asyncReader.next('answer')).rejects.toThrow(/takes no value/);
  expect([...replay(source)]).toEqual([1, 2]);
});

test('lets a generator read its own earlier items', () => {
  const primes = memoize(
    function* () {
      yield 2;
      candidates: for (let n = 3; ; n++) {
        for (const prime of primes()) {
          if (n % prime === 0) continue candidates;
          if (prime * prime > n) break;
        }
        yield n;
      }
    },
    { copy: replay },
  );
  const [, , , , fifth] = primes();
  expect(fifth).toBe(11);
});

test('gives a web stream for a web stream, which also has the methods of a generator', async () => {
  const f = memoize(() => ReadableStream.from('ab'), { copy: replay });
  expect(await f().getReader().read()).toEqual({ value: 'a', done: false });
  expect(await f().next()).toEqual({ value: 'a', done: false });
  expect(await take(f().pipeThrough(new TransformStream()))).toEqual(['a', 'b']);
});
