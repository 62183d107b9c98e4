import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import ts from 'typescript';
import { compile } from './support/compile';
import { ROOT } from './support/processes';

/** By package, the functions whose tooltips must have an example. */
const MAIN_FUNCTIONS = {
  async: 'memoizeAsync batched',
  browser: 'initMemoize indexedDbStore',
  caches: 'closureCache externalCache lastCallCache lruCache mapCache s3FifoCache ttlCache weakCache',
  group: 'createGroup',
  inspect: 'inspect onRun',
  keys: 'stableKey createStableKey shallowArgs',
  lite: 'memoize memoizeLru memoizeWeak',
  persistent: 'initMemoize fileStore memoryStore codeVersion dependsOnFile invalidateFile',
  presets: 'memoize memoizeByArgument memoizeLru memoizeOne memoizeOneAsync memoizeTtl memoizeWeak',
  replay: 'replay',
  scopes: 'memoized cacheOf requestCache withRequestScope',
  stores: 'driveStore gcsStore keyvStore postgresStore redisStore s3Store torrentStore',
  testing: 'clearAll',
};

/** What an example may use without declaring it. */
const PLACEHOLDERS = `
declare const readFileSync: typeof import('node:fs').readFileSync;
declare const db: {
  findUser(id: number): Promise<{ name: string }>;
  findUsers(ids: number[]): Promise<{ name: string }[]>;
  search(text: string): Promise<string[]>;
};
`;

const sourcesIn = (folder) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((path) => path.endsWith('.ts'))
    .map((path) => ts.createSourceFile(path, readFileSync(join(ROOT, folder, path), 'utf8'), ts.ScriptTarget.Latest));

/** The examples as an editor reads them: a word that starts with `@` ends an example. */
function examplesIn(node) {
  const name = (ts.isVariableStatement(node) ? node.declarationList.declarations[0] : node).name?.text;
  const found = (node.jsDoc ?? [])
    .flatMap((comment) => comment.tags ?? [])
    .filter((tag) => tag.tagName.text === 'example')
    .map((tag) => ({ name, code: ts.getTextOfJSDocComment(tag.comment) }));
  ts.forEachChild(node, (child) => void found.push(...examplesIn(child)));
  return found;
}

const examples = readdirSync(join(ROOT, 'packages')).flatMap((layer) =>
  sourcesIn(`packages/${layer}/src`)
    .flatMap(examplesIn)
    .map((example) => ({ ...example, layer })),
);

const publicNames = sourcesIn('entries').flatMap(({ fileName, statements }) =>
  statements.filter(ts.isExportDeclaration).flatMap(({ exportClause, moduleSpecifier }) =>
    exportClause.elements.map(({ name }) => ({
      name: name.text,
      layer: basename(moduleSpecifier.text),
      entry: fileName === 'index.ts' ? 'memokit' : `memokit/${fileName.slice(0, -'.ts'.length)}`,
    })),
  ),
);

/** Where several entry points have a name, an example means its own package's, or else the usual one. */
function importOf(word, layer) {
  const candidates = publicNames.filter(({ name }) => name === word && name !== 'default');
  const chosen =
    candidates.find((candidate) => candidate.layer === layer) ??
    candidates.find(({ entry }) => entry === 'memokit' || entry === 'memokit/persistent') ??
    candidates[0];
  return chosen ? `import { ${word} } from '${chosen.entry}';\n` : '';
}

test.each(Object.entries(MAIN_FUNCTIONS))('each main function of %s has an example', (layer, names) => {
  const hasExample = (name) => examples.some((each) => each.layer === layer && each.name === name && each.code);
  expect(names.split(' ').filter((name) => !hasExample(name))).toEqual([]);
});

test('every example in a tooltip compiles against the built package', async () => {
  // Inside the package, where `memokit` names it.
  const folder = join(ROOT, '.cache/tooltips');
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  const placeholders = join(folder, 'placeholders.d.ts');
  writeFileSync(placeholders, PLACEHOLDERS);
  const files = examples.map(({ layer, name, code }, i) => {
    const file = join(folder, `${layer}-${name}-${i}.mts`);
    const imports = [...new Set(code.match(/\w+/g))].map((word) => importOf(word, layer));
    writeFileSync(file, imports.join('') + code);
    return file;
  });
  // types.test.ts checks the declaration files themselves.
  expect([files.length > 0, await compile(placeholders, ...files, '--skipLibCheck')]).toEqual([true, '']);
});
