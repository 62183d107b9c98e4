import { memoizeAsync } from '@memokit/async';
import { createGroup } from '@memokit/group';
import { memoize } from '@memokit/presets';
import { survivors, tracked } from '../../../test/support/memory';

function load(name) {
  const group = createGroup({ name });
  let runs = 0;
  return { group, count: memoize((tag) => (group.dependsOn(tag), ++runs), { group }) };
}

test('groups of one name hear invalidateTag and clear at once, and keep their own entries', () => {
  const [a, b, ...others] = [load('shop'), load('shop'), load('blog'), load(undefined)];
  const counts = (tag) => [a, b, ...others].map(({ count }) => count(tag));
  a.count('only in a');
  expect([counts('x'), counts('y')].join(' ')).toBe('2,1,1,1 3,2,2,2');
  a.group.invalidateTag('x');
  expect([counts('x'), counts('y')].join(' ')).toBe('4,3,1,1 3,2,2,2');
  b.group.clear();
  expect([a, b, ...others].map(({ count }) => count.size())).toEqual([0, 0, 2, 2]);
});

test.each(['invalidateTag', 'clear'])("a run that is pending during a twin's %s is not kept", async (control) => {
  const [group, twin] = [createGroup({ name: 'pending' }), createGroup({ name: 'pending' })];
  let value = 'old';
  const get = memoizeAsync(
    async () => {
      const read = await value;
      group.dependsOn('x');
      return read;
    },
    { group },
  );
  const first = get();
  value = 'new';
  twin[control]('x');
  expect([await first, await get()]).toEqual(['old', 'new']);
});

test('a name keeps no group alive, and a member keeps its group listening', async () => {
  const refs = [];
  const { count } = load('reloaded');
  Array.from({ length: 100 }, () => tracked(refs, load('reloaded').count)('x'));
  count('x');
  expect(await survivors(refs)).toBe(0);
  createGroup({ name: 'reloaded' }).invalidateTag('x');
  expect(count('x')).toBe(2);
});

test('bad options are refused', () => {
  expect(() => createGroup({ nmae: 'shop' })).toThrow('nmae is not an option (name)');
  expect(() => createGroup('shop')).toThrow('options takes an object');
  for (const name of ['', 1]) expect(() => createGroup({ name })).toThrow('name takes a string that is not empty');
});
