// The limits on what an entry refers to. Here each dependency counts as 10,000, and each level as 1,000.
jest.doMock('../../src/dependencies/limits', () => {
  const { excessIn } = jest.requireActual('../../src/dependencies/limits');
  return { excessIn: (name, tags, size = tags, depth = 0) => excessIn(name, tags, 10_000 * size, 1000 * depth) };
});
// An import would be loaded before the mock is in place.
const { createWorld, outcome, range } = jest.requireActual('./world');

function define({ persist, read }) {
  const step = persist('step', (n) => (n > 0 ? step(n - 1) : read('a')));
  const leaf = persist('leaf', () => read('a'));
  return { step, list: persist('list', async (count) => (await Promise.all(range(count).map((n) => leaf(n))))[0]) };
}

test.each([
  // The tag of the group is a dependency too.
  ['list', 49, 'it has 510000 dependencies, and the limit is 500000'],
  ['step', 10, 'its persisted calls are 11000 deep, and the limit is 10000'],
])('%s(%i) is stored, and one more is reported and still answered', async (name, most, problem) => {
  const { start, edit } = createWorld('files', { a: 'A' });
  const process = start(define);
  await process[name](most);
  expect([await outcome(start(define), name, most), process.errors]).toEqual([['A'], []]);

  expect([await process[name](most + 1), await process[name].has(most + 1)]).toEqual(['A', false]);
  expect(process.errors).toMatchObject([
    { code: 'ERR_MEMOKIT_TOO_LARGE', message: `A result of ${name} is not stored: ${problem}` },
  ]);
  await edit('a', 'B');
  expect(await process[name](most + 1)).toBe('B');
});
