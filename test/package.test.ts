import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { buildSync, transformSync } from 'esbuild';
import { projectWithCurrentBuild } from './support/packed';
import { node, ROOT } from './support/processes';

const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const entries = Object.keys(manifest.exports)
  .filter((path) => !path.endsWith('.json'))
  .map((path) => posix.join('memokit', path));
const USE = 'const f = memoizeOne((n) => [n]), g = memoizeLru(f, 1); console.log(f(1) === f(1), g(2) === g(2));';

describe('installed from the tarball', () => {
  let project;
  const run = (file, source, ...flags) => {
    writeFileSync(join(project, file), source);
    return node([...flags, file], { cwd: project });
  };

  beforeAll(async () => {
    project = await projectWithCurrentBuild();
  }, 180_000);

  test('brings no other package', () => {
    const installed = readdirSync(join(project, 'node_modules')).filter((name) => !name.startsWith('.'));
    expect(installed).toEqual(['memokit']);
  });

  test('every entry point has the same exports as ESM and as CommonJS', async () => {
    const list = (load) =>
      `for (const name of ${JSON.stringify(entries)}) console.log(name, Object.keys(${load}(name)).sort().join());`;
    const esm = await run('list.mjs', list('await import'));
    expect(await run('list.cjs', list('require'))).toBe(esm);
    expect(esm).toContain('memokit/group createGroup\n');
    expect(esm).toContain('memokit/testing clearAll');
    expect(esm).toContain('memokit/one areInputsEqual,default,memoizeOne');
  });

  test('runs as ESM, as CommonJS, bundled and under Jest', async () => {
    const required = `const memoizeOne = require('memokit/one'), { memoizeLru } = require('memokit');`;
    const imported = `import memoizeOne from 'memokit/one'; import { memoizeLru } from 'memokit';`;
    expect([await run('use.mjs', imported + USE), await run('use.cjs', required + USE)]).toEqual([
      'true true',
      'true true',
    ]);

    const bundle = buildSync({ entryPoints: [join(project, 'use.mjs')], bundle: true, write: false }).outputFiles[0]
      .text;
    expect(await run('bundle.cjs', bundle)).toBe('true true');
    expect(bundle).not.toContain('ExpiryQueue');

    const all = `test('loads', () => { for (const name of ${JSON.stringify(entries)}) require(name); ${USE} });`;
    writeFileSync(join(project, 'use.test.js'), required + all);
    expect(await node([join(ROOT, 'node_modules/jest/bin/jest.js'), '--rootDir', project], { cwd: project })).toContain(
      'true true',
    );
  });

  test.each(['iife', 'cjs', 'esm'])('hits in an %s bundle that runs outside strict mode', async (format) => {
    const contents = `import * as kit from 'memokit'; import * as lite from 'memokit/lite';
      import { createGroup } from 'memokit/group'; import { inspect } from 'memokit/inspect';
      const make = () => ({});
      const all = [lite.memoize(make), lite.memoizeLru(make, 2), lite.memoizeWeak(make), kit.memoizeLru(make, 2),
        kit.memoizeWeak(make), kit.memoizeTtl(make, 1e6), kit.memoizeByArgument(make), kit.memoizeAsync(make), inspect(make),
        ...[{}, { cache: kit.lastCallCache() }, { key: String }, { group: createGroup() }].map((it) => kit.memoize(make, it))];
      console.log(all.flatMap((f, i) => (f(1) === f(1) && f.has(1) && (0, f.has)(1) ? [] : i)).join() || 'all hit');`;
    const stdin = { contents, resolveDir: project };
    const [{ text }] = buildSync({ stdin, bundle: true, minify: true, format, write: false }).outputFiles;
    expect(await run(`sloppy-${format}.cjs`, text)).toBe('all hit');
  });

  /** Bundles a file of the package with all that it imports, and leaves packages and `node:` modules out. */
  const follow = (file) =>
    buildSync({
      entryPoints: [file],
      absWorkingDir: join(project, 'node_modules/memokit/dist'),
      bundle: true,
      packages: 'external',
      platform: 'node',
      metafile: true,
      write: false,
    });

  test.each(['index', 'one', 'lite', 'group', 'testing'].flatMap((entry) => [`${entry}.js`, `${entry}.cjs`]))(
    '%s and its chunks import no package and no node: module, and evaluate no text',
    (file) => {
      for (const reached of Object.keys(follow(file).metafile.inputs)) {
        const source = readFileSync(join(project, 'node_modules/memokit/dist', reached), 'utf8');
        const { code } = transformSync(source, { minify: true });
        const withoutChunks = code
          .replace(/\bimport([^";]*from)?"\.[^"]+"|\brequire\("\.[^"]+"\)/g, '')
          .replace(`"For options, import from 'memokit'"`, '');
        expect(withoutChunks).not.toMatch(/\b(import|require|eval)\b|\bFunction\(|["'`]node:/);
      }
    },
  );

  test.each(['browser.js', 'browser.cjs'])('%s and its chunks import no package and no node: module', (file) => {
    const imports = Object.values(follow(file).metafile.inputs).flatMap((input) => input.imports);
    expect([imports.length > 0, imports.filter(({ external }) => external)]).toEqual([true, []]);
  });

  test.each(['one.js', 'one.cjs'])('%s is one file', (file) => {
    expect(Object.keys(follow(file).metafile.inputs)).toEqual([file]);
  });

  test.each(['index', 'one', 'lite', 'group', 'keys', 'one-async'])('%s.js does nothing on import', (entry) => {
    const stdin = { contents: `import {} from './node_modules/memokit/dist/${entry}.js'`, resolveDir: project };
    const { outputFiles } = buildSync({
      stdin,
      bundle: true,
      packages: 'external',
      minify: true,
      format: 'esm',
      ignoreAnnotations: true,
      write: false,
    });
    expect(outputFiles[0].text.trim()).toBe('');
  });

  test.each([`import 'memokit/testing';`, `require('memokit/testing');`])('a bundler keeps a bare %s', async (line) => {
    const contents = `${line} import { fileStore } from 'memokit/persistent'; console.log(fileStore().timeout);`;
    const stdin = { contents, resolveDir: project };
    const [{ text }] = buildSync({ stdin, bundle: true, platform: 'node', write: false }).outputFiles;
    expect(await run('bare.cjs', text)).toBe('Infinity');
  });

  test.each([
    ['imported', 'required'],
    ['required', 'imported'],
  ])('%s entry points work with %s ones', async (first, second) => {
    const source = `import { createRequire } from 'node:module';
      const required = createRequire(import.meta.url), imported = (name) => import(name);
      const { memoize, memoizeAsync } = await ${first}('memokit'), { withRequestScope } = await ${first}('memokit/request');
      const other = await ${second}('memokit'), { requestCache } = await ${second}('memokit/request');
      const { createGroup } = await ${second}('memokit/group'), { stableKey } = await ${second}('memokit/keys');

      const group = createGroup(), n = group.input(1);
      const double = memoize(() => n.get() * 2, { group });
      const label = other.memoizeAsync(async () => (await null, 'is ' + double()), { group });
      const labels = [await label(), (n.set(2), await label())];
      const recent = memoizeAsync(async () => ({}), { cache: other.lruCache({ max: 1 }), key: stableKey });
      const isHit = (await recent({ a: 1 })) === (await recent({ a: 1 }));
      const scoped = memoize(() => ({}), { cache: requestCache() });
      const [a, b] = withRequestScope(() => [scoped(), scoped()]);
      console.log(JSON.stringify([memoize === other.memoize, labels, isHit, a === b, a === withRequestScope(scoped)]));`;
    expect(JSON.parse(await run('mixed.mjs', source))).toEqual([false, ['is 2', 'is 4'], true, true, false]);
  });
});
