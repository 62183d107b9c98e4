import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import asyncMemoizeOne from 'async-memoize-one';
import { buildSync } from 'esbuild';
import memoizeOne6 from 'memoize-one';
import memoizeOne7 from 'memoize-one-7';
import { identicalArgs } from '../../../entries/index';
import memoizeOne from '../../../entries/one';
import memoizeOneAsync from '../../../entries/one-async';
import { node, ROOT, temporaryFolder } from '../../support/processes';
import { expectAlike, expectApart, failsFirst, promised, quietly, together } from './side-by-side';

const withIdenticalArgs = (fn) => memoizeOne(fn, identicalArgs);

describe.each([
  ['6', memoizeOne6, memoizeOne],
  ['7', memoizeOne7, withIdenticalArgs],
])('memoize-one %s', (_, theirs, ours) => {
  test('the last call is kept, by its arguments and its this, until clear()', () =>
    expectAlike(theirs, ours, {
      steps: [[1], [1], [1, undefined], [1], [NaN], [NaN], quietly((f) => f.clear()), [NaN], (f) => f.call({}, NaN)],
      results: [1, 1, 2, 3, 4, 4, 5, 6],
    }));

  test('a rejection is kept', () =>
    expectAlike(theirs, ours, { body: failsFirst, steps: [[1], [1]], results: ['failed', 'failed'] }));

  test('isEqual gets the new list, then the last', () => {
    const isSmaller = ([next], [last]) => next < last;
    return expectAlike(
      (fn) => theirs(fn, isSmaller),
      (fn) => memoizeOne(fn, isSmaller),
      { steps: [[5], [4], [6]], results: [1, 1, 2] },
    );
  });
});

test('0 and -0 are one argument as in 6, and two as in 7 under identicalArgs', async () => {
  const steps = [[0], [-0]];
  await expectAlike(memoizeOne6, memoizeOne, { steps, results: [1, 1] });
  await expectAlike(memoizeOne7, withIdenticalArgs, { steps, results: [1, 2] });
});

describe('async-memoize-one', () => {
  test('equal data shares a run, and a rejection is forgotten', () =>
    expectAlike(asyncMemoizeOne, memoizeOneAsync, {
      body: failsFirst,
      steps: [[{ id: [1] }], together([{ id: [1] }], [{ id: [1] }]), [{ id: [2] }], [{ id: [1] }]],
      results: ['failed', [2, 2], 3, 4],
    }));

  test('isEqual and cachePromiseRejection carry over', () => {
    const using = (library) => (fn) => library(fn, ([a], [b]) => a % 2 === b % 2, { cachePromiseRejection: true });
    return expectAlike(using(asyncMemoizeOne), using(memoizeOneAsync), {
      body: failsFirst,
      steps: [[1], [3], [2]],
      results: ['failed', 'failed', 2],
    });
  });

  test('this counts only here', () =>
    expectApart(asyncMemoizeOne, memoizeOneAsync, {
      body: promised,
      steps: [[1], (f) => f.call({}, 1)],
      results: { theirs: [1, 1], ours: [1, 2] },
    }));
});

describe("a bundler's alias", () => {
  beforeEach(() => void jest.useRealTimers());

  const use = `(() => {
    let runs = 0;
    const f = memoizeOne(() => ++runs);
    return [f(1), f(1), f(2), f.clear(), f(2), f(0), f(-0)].filter(Boolean);
  })()`;

  /** An application with a dependency on the memoize-one in `library`. */
  function createApp(library, dependency) {
    const app = temporaryFolder();
    const files = {
      'app.js': `import { results } from 'widget'; console.log(JSON.stringify(results));`,
      'package.json': '{}',
      'node_modules/widget/package.json': '{}',
      'node_modules/widget/index.js': dependency,
    };
    for (const [path, source] of Object.entries(files)) {
      mkdirSync(dirname(join(app, path)), { recursive: true });
      writeFileSync(join(app, path), source);
    }
    symlinkSync(join(ROOT, library), join(app, 'node_modules/memoize-one'), 'junction');
    symlinkSync(ROOT, join(app, 'node_modules/memokit'), 'junction');
    return app;
  }

  async function bundleAndRun(app, alias?) {
    const { outputFiles, metafile } = buildSync({
      absWorkingDir: app,
      entryPoints: ['app.js'],
      bundle: true,
      alias,
      write: false,
      metafile: true,
    });
    return {
      hasMemoizeOne: Object.keys(metafile.inputs).some((path) => path.includes('node_modules/memoize-one')),
      results: JSON.parse(await node(['-e', outputFiles[0].text])),
    };
  }

  const alias = { 'memoize-one': 'memokit/one' };

  test.each([
    ['imports', `import memoizeOne from 'memoize-one'; export const results = ${use};`],
    ['requires', `const memoizeOne = require('memoize-one'); exports.results = ${use};`],
  ])('swaps version 6 under a dependency that %s it', async (_, dependency) => {
    const app = createApp('node_modules/memoize-one', dependency);
    const results = [1, 1, 2, 3, 4, 4];
    expect(await bundleAndRun(app)).toEqual({ hasMemoizeOne: true, results });
    expect(await bundleAndRun(app, alias)).toEqual({ hasMemoizeOne: false, results });
  });

  test('gives a dependency on 7 the comparison of 6', async () => {
    const dependency = `import { memoizeOne } from 'memoize-one'; export const results = ${use};`;
    const app = createApp('test/libraries/node_modules/memoize-one-7', dependency);
    expect(await bundleAndRun(app)).toEqual({ hasMemoizeOne: true, results: [1, 1, 2, 3, 4, 5] });
    expect(await bundleAndRun(app, alias)).toEqual({ hasMemoizeOne: false, results: [1, 1, 2, 3, 4, 4] });
  });
});
