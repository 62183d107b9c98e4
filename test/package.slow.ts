import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { copyOfSources, projectWith, projectWithTarball } from './support/packed';
import { node, ROOT } from './support/processes';

describe('installed from the tarball', () => {
  let project;
  beforeAll(async () => {
    project = await projectWithTarball();
  }, 180_000);

  test.each([
    ['--module commonjs --esModuleInterop true', 'ts', 'js'],
    ['--module commonjs --esModuleInterop false', 'ts', 'js'],
    ['--module nodenext', 'cts', 'cjs'],
    ['--module nodenext', 'mts', 'mjs'],
  ])('compiles and runs with %s, as .%s', async (flags, from, to) => {
    const source = `import memoizeOne, { areInputsEqual, type EqualityFn, type MemoizedFn } from 'memokit/one';
      import { memoizeLru } from 'memokit';
      type F = (n: number) => number[];
      const f: MemoizedFn<F> = memoizeOne((n: number) => [n], areInputsEqual satisfies EqualityFn<F>);
      console.log(f(1) === f(1), memoizeLru(f, 1)(2)[0]);`;
    writeFileSync(join(project, `typed.${from}`), source);
    const tsc = [join(ROOT, 'node_modules/typescript/bin/tsc'), '--strict', '--target', 'es2020'];
    await node([...tsc, ...flags.split(' '), `typed.${from}`], { cwd: project });
    expect(await node([`typed.${to}`], { cwd: project })).toBe('true 2');
  });
});

test('installs from a git URL', async () => {
  const project = await projectWith(`git+${pathToFileURL(await copyOfSources())}`);
  const source = `const { memoizeOne, memoizeLru } = require('memokit');
    const f = memoizeOne((n) => [n]), g = memoizeLru(f, 1);
    console.log(f(1) === f(1), g(2) === g(2));`;
  expect(await node(['-e', source], { cwd: project })).toBe('true true');
}, 180_000);
