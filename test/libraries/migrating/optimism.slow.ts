import { dep, wrap } from 'optimism';
import { createGroup } from '../../../entries/group';
import { lruCache, memoize } from '../../../entries/index';
import { expectAlike, expectApart, LRU_OF_TWO, quietly } from './side-by-side';

/** Gives a wrapped function our names for its controls. */
function wrapped(fn, options?) {
  const f = wrap(fn, options);
  return Object.assign((...args) => f(...args), { delete: f.dirty, forget: f.forget, peek: f.peek });
}
function member(fn, options) {
  const f = memoize(fn, options);
  return Object.assign(f, { forget: f.delete });
}
const theirs = (options?) => (fn) => wrapped(fn, options);
const ours = (options?) => (fn) => member(fn, { group: createGroup(), ...options });

/** The function under test is the reader of `source`, whose values are those of a list, in turn. */
function reading(make, values, sourceOptions?) {
  return (fn) => {
    const left = [...values];
    const source = make(() => left.shift(), sourceOptions);
    const reader = make(() => (source(), fn()));
    return Object.assign(() => reader(), { source });
  };
}
function inOneGroup() {
  const group = createGroup();
  return (fn, options?) => member(fn, { group, ...options });
}

test('all arguments count', () =>
  expectAlike(theirs(), ours(), {
    steps: [[1, 'a'], [1, 'a'], [1, 'b'], [1], [{}], [{}]],
    results: [1, 1, 2, 3, 4, 5],
  }));

test('max is an lruCache', () => expectAlike(theirs({ max: 2 }), ours({ cache: lruCache({ max: 2 }) }), LRU_OF_TWO));

test('keyArgs that takes the first arguments is maxArgs', () =>
  expectAlike(theirs({ keyArgs: (id) => [id] }), ours({ maxArgs: 1 }), {
    steps: [[1, 'a'], [1, 'b'], [2]],
    results: [1, 1, 2],
  }));

test('makeCacheKey is key, but undefined is a key like any other', async () => {
  const key = ({ id }) => id;
  const pair = () => [theirs({ makeCacheKey: key }), ours({ key })] as const;
  await expectAlike(...pair(), { steps: [[{ id: 1 }], [{ id: 1 }], [{ id: 2 }]], results: [1, 1, 2] });
  await expectApart(...pair(), { steps: [[{ a: 1 }], [{ b: 2 }]], results: { theirs: [1, 2], ours: [1, 1] } });
});

test('peek does not compute, and sees nothing of a dirty entry', () =>
  expectAlike(theirs(), ours(), {
    steps: [[1], (f) => [f.peek(1), f.peek(2)], quietly((f) => f.delete(1)), (f) => [f.peek(1)]],
    results: [1, [1, undefined], [undefined]],
  }));

test.each(['delete', 'forget'])('%s reaches the readers', (control) =>
  expectAlike(reading(wrapped, ['a', 'b']), reading(inOneGroup(), ['a', 'b']), {
    steps: [[], [], quietly((f) => f.source[control]()), []],
    results: [1, 1, 2],
  }),
);

test('a function outside the group does not reach its readers', () =>
  expectApart(reading(wrapped, ['a', 'b']), reading(member, ['a', 'b']), {
    steps: [[], quietly((f) => f.source.delete()), []],
    results: { theirs: [1, 2], ours: [1, 1] },
  }));

test('dep is a tag', () => {
  function withDep(fn) {
    const depend = dep();
    const f = wrap((id) => (depend(id), fn(id)));
    return Object.assign((id) => f(id), { change: depend.dirty });
  }
  function withTag(fn) {
    const group = createGroup();
    const f = memoize((id) => (group.dependsOn(`row:${id}`), fn(id)), { group });
    return Object.assign(f, { change: (id) => group.invalidateTag(`row:${id}`) });
  }
  return expectAlike(withDep, withTag, {
    steps: [[1], [2], quietly((f) => f.change(1)), [1], [2]],
    results: [1, 2, 3, 2],
  });
});

test('normalizeResult is sameResult, which keeps the older result', () => {
  const body = (run) => ({ run, size: run < 3 ? 'small' : 'large' });
  const again = (f) => (f.delete(), f().run);
  return expectAlike(
    theirs({ normalizeResult: (newer, older) => (newer.size === older.size ? older : newer) }),
    ours({ sameResult: (previous, next) => previous.size === next.size }),
    { body, steps: [again, again, again], results: [1, 1, 3] },
  );
});

test('a throw is kept there, and not here', () =>
  expectApart(theirs(), ours(), {
    body(run) {
      throw new Error(`run ${run}`);
    },
    steps: [async (f) => f(), async (f) => f()],
    results: { theirs: ['run 1', 'run 1'], ours: ['run 1', 'run 2'] },
  }));
