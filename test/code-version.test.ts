// `codeVersion` in the built package, in real processes and bundles.
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { projectOf } from '../packages/persistent/test/project';
import { exec, node, ROOT } from './support/processes';

const PARSER = 'createImportExpressions';
const esm = (body) => `import { codeVersion, fileStore, initMemoize } from 'memokit/persistent'; ${body}`;
const cjs = (body) => `const { codeVersion, fileStore, initMemoize } = require('memokit/persistent'); ${body}`;
const printing = (module, result) => `
  const persist = initMemoize(fileStore('.cache'), { name: 'app', version: codeVersion(${module}) });
  persist(() => (console.log('ran'), ${result}), 'f')().then(console.log);`;

function programOf(files) {
  const project = projectOf(files);
  project.link('node_modules/memokit', ROOT);
  async function run(file) {
    const { stdout, stderr } = await exec(process.execPath, [file], { cwd: project.folder });
    return (stdout + stderr).trim().replaceAll('\n', ' ');
  }
  function bundle(entry, outfile, options?) {
    const shared = { absWorkingDir: project.folder, bundle: true, platform: 'node', logLevel: 'silent' };
    buildSync({ ...shared, entryPoints: [entry], outfile, ...options });
    return readFileSync(project.at(outfile), 'utf8');
  }
  return { ...project, run, bundle };
}

test.each([
  ['main.mjs', esm(`import word from './helper.cjs'; ${printing('import.meta.url', 'word')}`)],
  ['main.cjs', cjs(`const word = require('./helper.cjs'); ${printing('__filename', 'word')}`)],
])('%s gives the new result after a helper is edited, and hits when the edit is undone', async (main, source) => {
  const { write, run } = programOf({ [main]: source });
  const outputs = [];
  for (const word of ['old', 'old', 'new', 'old']) {
    write('helper.cjs', `module.exports = '${word}';`);
    outputs.push(await run(main));
  }
  expect(outputs).toEqual(['ran old', 'old', 'ran new', 'old']);
});

test("a script that is edited while it runs does not store the old code's result for the new", async () => {
  const edit = `fs.writeFileSync('main.mjs', fs.readFileSync('main.mjs', 'utf8').replace(/[o]ld/, 'new'))`;
  const { run } = programOf({
    'main.mjs': esm(`import fs from 'node:fs'; ${printing('import.meta.url', `${edit}, 'old'`)}`),
  });
  expect([await run('main.mjs'), await run('main.mjs'), await run('main.mjs')]).toEqual(['ran old', 'ran new', 'new']);
});

test.each([
  ['ES modules as one', esm, 'import.meta.url', 'out.mjs', { format: 'esm' }],
  ['ES modules as minified CommonJS', esm, '__filename', 'out.cjs', { minify: true }],
  ['CommonJS', cjs, '__filename', 'out.cjs', {}],
])('works in a bundle of %s', async (_, wrap, module, out, options) => {
  const { write, run, bundle } = programOf({ 'main.js': wrap(printing(module, `require('./helper.js')`)) });
  const outputs = [];
  for (const word of ['old', 'old', 'new']) {
    write('helper.js', `try { require('absent'); } catch {} module.exports = '${word}';`);
    bundle('main.js', out, options);
    outputs.push(await run(out));
  }
  expect(outputs).toEqual(['ran old', 'old', 'ran new']);
});

test('without node_modules, a bundle of the ES modules works, and one of CommonJS says what to do', async () => {
  const body = printing('__filename', `'done'`);
  const { at, run, bundle } = programOf({ 'a.js': esm(body), 'b.js': cjs(body) });
  for (const name of ['a', 'b']) bundle(`${name}.js`, `${name}.cjs`);
  rmSync(at('node_modules/memokit'));
  expect([await run('a.cjs'), await run('b.cjs')]).toEqual(['ran done', expect.stringContaining('Install memokit')]);
});

test('import.meta.url in a CommonJS bundle says to pass __filename', async () => {
  const { run, bundle } = programOf({ 'main.mjs': esm('codeVersion(import.meta.url)') });
  bundle('main.mjs', 'out.cjs');
  expect(await run('out.cjs')).toContain('Pass __filename');
});

test('a bundle has the parser only if it calls codeVersion', () => {
  const { bundle } = programOf({
    'a.js': esm('initMemoize()'),
    'b.js': cjs('initMemoize()'),
    'c.js': esm('codeVersion()'),
  });
  expect(['a.js', 'b.js', 'c.js'].map((file) => bundle(file, 'out.js').includes(PARSER))).toEqual([false, false, true]);
});

test('a bundle for workerd needs to leave out only node: modules', () => {
  const { bundle } = programOf({ 'a.js': esm('initMemoize()') });
  expect(bundle('a.js', 'out.js', { platform: 'browser', format: 'esm', external: ['node:*'] })).not.toContain(PARSER);
});

test.each(['await import', 'require'])('%s loads the parser only at the first call', async (load) => {
  const source = `import { createRequire } from 'node:module';
    const require = createRequire(import.meta.url), { codeVersion } = ${load}('memokit/persistent');
    const isLoaded = () => Object.keys(require.cache).some((file) => file.endsWith('scanner.cjs'));
    console.log(isLoaded(), codeVersion(import.meta.url) && isLoaded());`;
  expect(await programOf({ 'main.mjs': source }).run('main.mjs')).toBe('false true');
});

test('works under Jest', async () => {
  const { folder } = programOf({
    'package.json': {},
    'a.test.js': cjs(`test('version', () => void process.stdout.write(codeVersion(__filename)));`),
  });
  expect(await node([join(ROOT, 'node_modules/jest/bin/jest.js')], { cwd: folder })).toMatch(/^code-/);
});

test.each(['js', 'cjs'])('scanner.%s has the licence of each package in it', (extension) => {
  const source = readFileSync(join(ROOT, `dist/code-scanner/scanner.${extension}`), 'utf8');
  const names = Array.from(source.matchAll(/This file includes (\S+)\.\n[^*]*Permission/g), ([, name]) => name);
  expect(names.sort()).toEqual(['@babel/parser', 'get-tsconfig', 'resolve-pkg-maps', 'resolve.exports']);
});
