import { appendFileSync, readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { codeVersion } from '@memokit/persistent';
import { projectOf } from './project';

let warnings;
beforeEach(() => {
  warnings = [];
  jest.spyOn(process, 'emitWarning').mockImplementation((message) => void warnings.push(message));
});
afterEach(() => jest.restoreAllMocks());

/** The files whose edit changes the version of the first one. It also checks that another checkout agrees. */
function followed(files, links = {}) {
  const [project, checkout] = [projectOf(files), projectOf(files)];
  for (const it of [project, checkout]) for (const name in links) it.link(name, it.at(links[name]));
  const [main] = Object.keys(files);
  const version = codeVersion(project.at(main));
  expect(codeVersion(checkout.at(main))).toBe(version);
  return Object.keys(files).filter((name) => {
    const before = readFileSync(project.at(name));
    appendFileSync(project.at(name), '\n');
    const isFollowed = codeVersion(project.at(main)) !== version;
    project.write(name, before);
    return isFollowed;
  });
}

const empty = (...names) => Object.fromEntries(names.map((name) => [name, '']));
const installed = (name, version = '1.0.0') => ({
  [`node_modules/${name}/package.json`]: { name, version },
  [`node_modules/${name}/index.js`]: '',
});

function expectToFollow(reached, others = {}, links = {}) {
  expect(followed({ ...reached, ...others }, links)).toEqual(Object.keys(reached));
  expect(warnings).toEqual([]);
}

describe('follows', () => {
  test('ES modules, and nothing that only looks like an import', () => {
    const main = `#!/usr/bin/env node
      import a from './a.mjs'; export * from './b.mjs'; export { c } from './c.mjs?v=1#x';
      import data from './data.json' with { type: 'json' }; import old from './data.json' assert { type: 'json' };
      import fs from 'fs'; import 'node:sqlite'; import './with%20space.mjs';
      import { createRequire } from 'node:module';
      const lazy = () => load('./e.cjs'), load = createRequire(import.meta.url);
      await import(\`./d.mjs\`);
      // import './no.mjs';
      const texts = ["import './no.mjs'", /require('.\\/no.mjs')/, other.require('./no.mjs')];`;
    const leaves = empty('b.mjs', 'c.mjs', 'd.mjs', 'e.cjs', 'lib/deep.mjs', 'with space.mjs');
    expectToFollow(
      { 'main.mjs': main, 'a.mjs': `import './lib/deep.mjs'`, 'data.json': {}, ...leaves },
      empty('no.mjs'),
    );
  });

  test('CommonJS', () => {
    const main = `require('./a'); require('./lib'); require('./data'); module.require('./pkg/'); if (done) return;`;
    expectToFollow(
      { 'main.js': main, 'lib/index.js': `require('..')`, 'data.json': {}, ...empty('a.js', 'index.js', 'pkg/x.js') },
      { 'pkg/package.json': { main: 'x' }, ...empty('pkg.js', 'pkg/index.js') },
    );
  });

  test('TypeScript, with JSX, decorators and the aliases of an extended tsconfig', () => {
    const main = `import { a } from './a.js'; import { View } from '@/view'; import b = require('./b.cjs');
      import '#config'; import 'src/based'; import type { T } from './types'; export type * from './gone';
      import { type U } from './gone'; import { Event } from 'aws-lambda'; import { Shape } from './shape';
      @injectable() export class A { constructor(@inject(B) private b: B) {} @field accessor x = <T>y; }
      let c: import('./gone').C; declare module 'other' { import 'gone'; }`;
    expectToFollow(
      {
        'src/main.ts': main,
        'src/ui/view.tsx': `export const View = <T,>() => <p>Don't require('./gone') {require('./icon')}</p>;`,
        ...empty('src/a.ts', 'src/b.cts', 'src/ui/icon.jsx', 'src/config.ts', 'src/based.ts', 'src/shape.d.ts'),
      },
      {
        'tsconfig.json': '{ "extends": "./config/base.json", /* a comment */ }',
        'config/base.json': { compilerOptions: { baseUrl: '..', paths: { '@/*': ['gone/*', 'src/ui/*'] } } },
        'package.json': { imports: { '#config': './src/config.js' } },
        'src/types.ts': '',
        ...installed('@types/aws-lambda'),
      },
    );
  });

  test('the aliases of a referenced tsconfig', () => {
    expectToFollow(
      { 'src/main.ts': `import '~/a'`, 'src/a.ts': '' },
      {
        'tsconfig.json': { files: [], references: [{ path: './tsconfig.app.json' }] },
        'tsconfig.app.json': { include: ['src'], compilerOptions: { paths: { '~/*': ['./src/*'] } } },
      },
    );
  });

  test('both a source and its compiled file, as either may run', () => {
    expectToFollow({ 'main.ts': `import './a.js'`, ...empty('a.js', 'a.ts') });
  });

  test('a cycle', () => {
    expectToFollow({ 'a.js': `import './b.js'`, 'b.js': `import './a.js'; import './b.js'` });
  });

  test('assets', () => {
    const main = `import './a.css'; import logo from './logo.png?url'; import text from './note.md?raw';`;
    expectToFollow({ 'main.js': main, 'logo.png': Buffer.of(255, 0), 'a.css': 'a {}', 'note.md': 'import it' });
  });

  test('linked packages, by the conditions of the import', () => {
    const exports = { '.': { types: './a.d.ts', import: './a.mjs', require: './a.cjs' }, './x/*': './lib/*.js' };
    expectToFollow(
      {
        'app/main.mjs': `import '@org/ui'; import '@org/ui/x/b'; import 'old/part.js'; import 'unbuilt';`,
        'ui/a.mjs': `import '@org/ui/x/own'`,
        ...empty('ui/lib/b.js', 'ui/lib/own.js', 'old/part.js', 'unbuilt/src/index.ts'),
      },
      {
        'ui/package.json': { name: '@org/ui', exports },
        'old/package.json': { name: 'old' },
        'unbuilt/package.json': { name: 'unbuilt', exports: { source: './src/index.ts', default: './dist/index.js' } },
        ...empty('ui/a.cjs', 'ui/a.d.ts'),
      },
      { 'node_modules/@org/ui': 'ui', 'node_modules/old': 'old', 'node_modules/unbuilt': 'unbuilt' },
    );
  });

  test('JavaScript whose tsconfig extends a package that is not installed', () => {
    expectToFollow({ 'main.js': `import 'lib'` }, { 'tsconfig.json': { extends: 'gone' }, ...installed('lib') });
  });

  test('a chain of 3,000 files', () => {
    const chain = Array.from({ length: 3000 }, (_, i) => [`${i}.js`, `import './${i + 1}.js'`]);
    const { at, write } = projectOf({ ...Object.fromEntries(chain), '3000.js': '' });
    const before = codeVersion(at('0.js'));
    write('3000.js', '1');
    expect(codeVersion(at('0.js'))).not.toBe(before);
  });
});

test('an installed package counts by its name and version, and not by its files', () => {
  const files = { 'main.js': `import 'lib/part'`, ...installed('lib') };
  expect(followed(files)).toEqual(['main.js']);
  const versionWith = (more) => codeVersion(projectOf({ ...files, ...more }).at('main.js'));
  expect(versionWith(installed('lib', '1.0.1'))).not.toBe(versionWith({}));
});

test('an optional package counts once it is installed', () => {
  const main = `try { require('fast') } catch {} import('fast').catch(() => {}); (function (require) { require('./in') })`;
  const versionWith = (more) => codeVersion(projectOf({ 'main.js': main, ...more }).at('main.js'));
  expect(versionWith(installed('fast'))).not.toBe(versionWith({}));
  expect(warnings).toEqual([]);
});

test('a byte-order mark and CRLF change nothing', () => {
  const files = {
    'main.ts': `#!/usr/bin/env node\nimport '@/a';\nimport '#data';\nimport './a.css';\n`,
    'a.ts': 'export const a = `\n`;\n',
    'a.css': 'a {\n}\n',
    'data.json': '{\n}\n',
    'package.json': '{\n"imports": { "#data": "./data.json" } }',
    'tsconfig.json': '{\n"compilerOptions": { "paths": { "@/*": ["./*"] } } }',
  };
  const windows = Object.entries(files).map(([name, text]) => [name, `\uFEFF${text.replaceAll('\n', '\r\n')}`]);
  expect(codeVersion(projectOf(Object.fromEntries(windows)).at('main.ts'))).toBe(
    codeVersion(projectOf(files).at('main.ts')),
  );
});

test('two files that swap their contents give another version', () => {
  const versionOf = (a, b) =>
    codeVersion(projectOf({ 'main.js': `import './a.js'; import './b.js'`, 'a.js': a, 'b.js': b }).at('main.js'));
  expect(versionOf('1', '2')).not.toBe(versionOf('2', '1'));
});

test('takes paths and URLs, and several modules', () => {
  const { at } = projectOf({ 'a.js': '1', 'b.js': '2' });
  const [url, version] = [pathToFileURL(at('a.js')), codeVersion(at('a.js'))];
  expect(version).toMatch(/^code-[0-9a-f]{20}$/);
  expect([codeVersion(url), codeVersion(`${url}?t=1`)]).toEqual([version, version]);
  expect(codeVersion(url, at('b.js'))).not.toBe(version);
});

test.each([
  ['require(name)', 'cannot see what the computed require() at'],
  ['import(`./locales/${name}.js`)', 'cannot see what the computed import() at'],
  [`const native = () => require('pg-native')`, `cannot resolve 'pg-native', imported at`],
  [`import 'virtual:routes'`, `cannot resolve 'virtual:routes', imported at`],
])('says once what it cannot see in %s, unless that is marked', (code, message) => {
  const marked = code.replace(/(require\(|import[( ])/, '$1/* memokit-ignore */');
  const { at } = projectOf({ 'main.js': `\n${code}`, 'marked.js': marked });
  for (const name of ['main.js', 'main.js', 'marked.js']) codeVersion(at(name));
  expect(warnings).toEqual([expect.stringContaining(`${message} ${at('main.js')}:2`)]);
});

test('says that it does not follow the imports of a style sheet', () => {
  const { at } = projectOf({ 'main.js': `import './a.css'`, 'a.css': `@import './b.css';` });
  codeVersion(at('main.js'));
  expect(warnings).toEqual([expect.stringContaining(`does not follow the imports in ${at('a.css')}`)]);
});

test.each([`import './gone.js'`, `export * from 'gone'`, `require('./gone')`, `await import('#gone')`])(
  '%s is an error that names the import and its place',
  (code) => {
    const { at } = projectOf({ 'main.js': `import './a.js'`, 'a.js': `\n${code}` });
    expect(() => codeVersion(at('main.js'))).toThrow(`resolve ${/'.*'/.exec(code)[0]}, imported at ${at('a.js')}:2`);
  },
);

test('refuses what is not a module, with the reason', () => {
  const { at, folder } = projectOf({ 'bad.js': 'const = ;', 'a.ts': `import 'a'`, 'tsconfig.json': { extends: 'x' } });
  expect(() => codeVersion(undefined)).toThrow('Pass __filename');
  expect(() => codeVersion()).toThrow('needs a module');
  expect(() => codeVersion({})).toThrow('takes the URLs or paths of modules');
  for (const name of [folder, at('gone.js'), 'data:text/javascript,']) {
    expect(() => codeVersion(name)).toThrow(`no file at ${name}`);
  }
  expect(() => codeVersion(at('bad.js'))).toThrow(`cannot parse ${at('bad.js')}`);
  expect(() => codeVersion(at('a.ts'))).toThrow(`cannot read the tsconfig.json of ${at('a.ts')}`);
});
