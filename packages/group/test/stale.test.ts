// Sharing a pending run that has read a value which was served stale.
import { memoizeAsync } from '@memokit/async';
import { createGroup } from '@memokit/group';
import { memoize } from '@memokit/presets';
import { deferred, flush, manualClock } from '../../../test/support/async';

/** `leaf` has a value that expired at 10, and the time is 20. Its next run does what `upstream.load` does. */
async function staleLeaf(options, load) {
  const [group, clock, gate] = [createGroup(), manualClock(), deferred()];
  const upstream = { load: async () => 'old' };
  const leaf = memoizeAsync(() => (group.dependsOn('leaf'), upstream.load()), {
    group,
    maxAge: 10,
    now: clock.now,
    ...options,
  });
  await leaf();
  upstream.load = load;
  clock.time = 20;
  const slow = (source) => jest.fn(async () => [await source(), await gate.promise][0]);
  return { group, clock, gate, upstream, leaf, slow };
}

/** Makes calls one after another, each once the last has got as far as it can. */
async function stagger(count, call) {
  const calls = [];
  for (let i = 0; i < count; i++) {
    calls.push(call(i));
    await flush();
  }
  return calls;
}

const hang = () => new Promise(() => {});
const fail = () => Promise.reject(new Error('down'));

describe.each([
  ['staleWhileRevalidate', hang],
  ['staleIfError', fail],
])('a run that was served a value by %s', (option, load) => {
  const make = () => staleLeaf({ [option]: 100 }, load);

  test.each([memoizeAsync, memoize])('is shared under %p, and its result is not fresh', async (wrap) => {
    const { group, gate, leaf, slow } = await make();
    const render = slow(leaf);
    const page = wrap(async () => render(), { group });
    const calls = await stagger(10, (i) => (i > 5 && void group.invalidateTag('unrelated'), page()));
    gate.resolve();
    expect([await Promise.all(calls), render.mock.calls.length]).toEqual([Array(10).fill('old'), 1]);
    await page();
    expect(render).toHaveBeenCalledTimes(2);
  });

  test('is shared while others compute the member in between again', async () => {
    const { group, leaf, slow } = await make();
    const layout = memoizeAsync(() => leaf(), { group });
    const render = slow(layout);
    const page = memoizeAsync(render, { group });
    await stagger(10, (i) => (void layout(), page(i % 2)));
    expect(render).toHaveBeenCalledTimes(2);
  });

  test('is shared until the value is too old to be served', async () => {
    const { group, clock, leaf, slow } = await make();
    const render = slow(leaf);
    const page = memoizeAsync(render, { group });
    const runsAt = (time) => ((clock.time = time), page().catch(() => {}), render.mock.calls.length);
    expect(await stagger(3, (i) => runsAt([20, 109, 110][i]))).toEqual([1, 1, 2]);
  });

  test.each([
    ['its tag is invalidated', ({ group }) => group.invalidateTag('leaf')],
    ['it is deleted', ({ leaf }) => leaf.delete()],
    ['it is refreshed', ({ leaf }) => leaf.refresh()],
  ])('is shared no longer once %s', async (_, change) => {
    const parts = await make();
    const { group, gate, upstream, leaf, slow } = parts;
    const page = memoizeAsync(slow(memoizeAsync(() => leaf(), { group })), { group });
    const calls = await stagger(2, () => page());
    upstream.load = async () => 'new';
    await change(parts);
    calls.push(page());
    gate.resolve();
    expect(await Promise.all(calls)).toEqual(['old', 'old', 'new']);
  });
});

test.each([
  ['was fresh when it was read', {}, 5, 20],
  ['was served by staleWhileRevalidate, which has run out', { staleWhileRevalidate: 20 }, 20, 30],
])('staleIfError without a failure does not prolong a value that %s', async (_, options, readAt, calledAt) => {
  const { group, clock, leaf, slow } = await staleLeaf({ staleIfError: 100, ...options }, hang);
  const render = slow(leaf);
  const page = memoizeAsync(render, { group });
  await stagger(2, (i) => ((clock.time = i ? calledAt : readAt), page()));
  expect(render).toHaveBeenCalledTimes(2);
});

test('a run is not shared once it has a value with maxAge 0', async () => {
  let count = 0;
  const { group, gate, leaf, slow } = await staleLeaf({ maxAge: 0 }, async () => ++count);
  const page = memoizeAsync(slow(leaf), { group });
  const calls = await stagger(3, () => page());
  gate.resolve();
  expect(await Promise.all(calls)).toEqual([1, 2, 3]);
});
