import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { exec, ROOT, temporaryFolder } from '../../../test/support/processes';

const SHARED = {
  'persist.mjs': `
    import initMemoize from 'memokit/persistent';
    export const persist = initMemoize(undefined, { name: 'app', version: null });
    export function helper(fn) { return persist(fn, 'load'); }`,
  'loader.mjs': `
    import { writeFileSync } from 'node:fs';
    const alive = [];
    /** Loads a module anew, as a development server does, after an edit if one is given. */
    export async function load(file, edited) {
      if (edited) writeFileSync(file, edited);
      alive.push(await import('./' + file + '?' + alive.length));
    }`,
};

let project;
beforeAll(() => {
  project = temporaryFolder();
  for (const name of ['package.json', 'dist']) {
    cpSync(join(ROOT, name), join(project, 'node_modules/memokit', name), { recursive: true });
  }
});

/** How often a program is told to rename a function. It runs in a process of its own, with real modules. */
async function warningsOf(files, main, env = {}) {
  const all = { ...SHARED, ...files, 'main.mjs': `import { load } from './loader.mjs';\n${main}` };
  for (const [name, text] of Object.entries(all)) writeFileSync(join(project, name), text);
  const { code, stderr } = await exec(process.execPath, ['main.mjs'], {
    cwd: project,
    env: { ...process.env, ...env },
  });
  if (code !== 0) throw new Error(stderr);
  return stderr.match(/Two functions are persisted as memokit\/app\/load\//g)?.length ?? 0;
}

const moduleWith = (code) => `import { helper, persist } from './persist.mjs';\n${code}`;
const persisting = (fn) => moduleWith(`export const f = persist(${fn}, 'load');`);
const viaHelper = (fn) => moduleWith(`export const f = helper(${fn});`);
const [USER, ORDER] = ['(id) => loadUser(id)', '(id) => loadOrder(id)'];
const AT_ONCE = `import './a.mjs'; import './b.mjs';`;
const IN_TURN = `await load('a.mjs'); await load('b.mjs');`;
const reloadAs = (edited?) => `await load('a.mjs'); await load('a.mjs', ${JSON.stringify(edited)});`;

/** Runs each module's code as Vite does on the server: as the body of a new async function. */
const evaluating = (...modules) =>
  moduleWith(`const AsyncFunction = (async () => {}).constructor;
    globalThis.alive = [];
    ${modules
      .map(([file, fn]) => JSON.stringify(`await 0; return helper(${fn});\n//# sourceURL=${join(project, file)}`))
      .map((code) => `alive.push(await new AsyncFunction('helper', ${code})(helper));`)
      .join('\n')}`);

describe('one function is not warned of', () => {
  test('when an edit is evaluated from a string', async () => {
    expect(await warningsOf({}, evaluating(['a.js', USER], ['a.js', ORDER]))).toBe(0);
  });

  test.each([
    ['unchanged', persisting(USER), undefined],
    ['with another body', persisting(USER), persisting(ORDER)],
    ['with another body on another line', persisting(USER), `\n\n${persisting(ORDER)}`],
    ['with another body, through a helper', viaHelper(USER), viaHelper(ORDER)],
  ])('when its module is loaded again %s', async (_, before, after) => {
    expect(await warningsOf({ 'a.mjs': before }, reloadAs(after))).toBe(0);
  });

  test('when it is imported from an edited module by one that is unchanged', async () => {
    const files = { 'a.mjs': persisting('globalThis.imported') };
    const main = [USER, ORDER].map((fn) => `globalThis.imported = ${fn}; await load('a.mjs');`).join('\n');
    expect(await warningsOf(files, main)).toBe(0);
  });

  test.each([
    ['at once', AT_ONCE],
    ['in turn', IN_TURN],
  ])('when two chunks that are loaded %s have copies with other minified names', async (_, main) => {
    const files = { 'a.mjs': persisting('e=>(0,t.loadUser)(e)'), 'b.mjs': persisting('r=>(0,eA.loadUser)(r)') };
    expect(await warningsOf(files, main)).toBe(0);
  });

  test.each([
    ['Next.js', 'b.mjs', { NEXT_RUNTIME: 'nodejs' }],
    ['webpack', 'main.1f.hot-update.mjs', {}],
  ])('when %s loads an edit from another file', async (_, update, env) => {
    const files = { 'a.mjs': persisting(USER), [update]: persisting(ORDER) };
    expect(await warningsOf(files, `await load('a.mjs'); await load('${update}');`, env)).toBe(0);
  });
});

describe('two functions are warned of', () => {
  test.each([
    ['at once', persisting, AT_ONCE, {}],
    ['at once under Next.js', persisting, AT_ONCE, { NEXT_RUNTIME: 'nodejs' }],
    ['in turn', persisting, IN_TURN, {}],
    ['in turn, and call one helper', viaHelper, IN_TURN, {}],
  ])('when their modules are loaded %s', async (_, write, main, env) => {
    expect(await warningsOf({ 'a.mjs': write(USER), 'b.mjs': write(ORDER) }, main, env)).toBe(1);
  });

  test.each([
    ['side by side', `export const both = [helper(${USER}), helper(${ORDER})];`],
    ['with an await between them', `export const both = [helper(${USER}), await 0, helper(${ORDER})];`],
    ['as closures with the same code', `export const both = ['en', 'de'].map((language) => helper(() => language));`],
    [
      'with only a short string to tell them apart',
      `export const both = [helper(() => 'en'), await 0, helper(() => 'de')];`,
    ],
  ])('when one module persists them %s', async (_, code) => {
    expect(await warningsOf({ 'a.mjs': moduleWith(code) }, `await load('a.mjs');`)).toBe(1);
  });

  test('when their modules are evaluated from strings', async () => {
    expect(await warningsOf({}, evaluating(['a.js', USER], ['b.js', ORDER]))).toBe(1);
  });

  test('when an edit adds the second', async () => {
    const edited = moduleWith(`export const both = [helper(${USER}), helper(${ORDER})];`);
    expect(await warningsOf({ 'a.mjs': viaHelper(USER) }, reloadAs(edited))).toBe(1);
  });
});
