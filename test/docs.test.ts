import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import ts from 'typescript';
import { compile } from './support/compile';
import { exec, ROOT, temporaryFolder } from './support/processes';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(`${ROOT}/docs`, { recursive: true }).map((name) => `docs/${name}`),
].filter((path) => path.endsWith('.md'));
const samples = pages.flatMap((page) =>
  [...read(page).matchAll(/^ *```(\w*)\n(.*?)^ *```$/gms)].map(([, language, code]) => ({ page, language, code })),
);

test('every code sample compiles against the built package', async () => {
  // Inside the package, where `memokit` names it.
  const folder = join(ROOT, '.cache/samples');
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  const files = samples
    .filter(({ language }) => language !== 'sh' && language !== 'text')
    .map(({ page, code }, i) => {
      const file = join(folder, `${basename(page, '.md')}-${i}.mts`);
      return (writeFileSync(file, code), file);
    });
  // types.test.ts checks the declaration files themselves.
  expect([files.length > 0, await compile(...files, '--skipLibCheck')]).toEqual([true, '']);
});

const linesPrintedBy = (code) => [...code.matchAll(/\/\/ prints: (.*)/g)].map(([, line]) => line);

test.each(samples.filter(({ code }) => linesPrintedBy(code).length > 0))(
  'a sample in $page prints what it says',
  async ({ code }) => {
    const folder = join(ROOT, '.cache/printing');
    const file = join(folder, `${randomUUID()}.mjs`);
    mkdirSync(folder, { recursive: true });
    writeFileSync(file, ts.transpile(code, { module: ts.ModuleKind.ESNext, target: ts.ScriptTarget.ES2022 }));
    const env = { ...process.env, NO_COLOR: '1', FORCE_COLOR: undefined };
    const { stdout, stderr } = await exec(process.execPath, [file], { cwd: temporaryFolder(), env });
    rmSync(file);
    expect([stderr, stdout.trimEnd().split('\n')]).toEqual(['', linesPrintedBy(code)]);
  },
);

test.each(pages)('no table cell of %s is over 160 characters', (page) => {
  const rows = read(page).match(/^\|.*/gm) ?? [];
  const cells = rows.flatMap((row) => row.split(/(?<!\\)\|/)).map((cell) => cell.trim());
  expect(cells.filter((cell) => cell.length > 160 && !/^[-:]+$/.test(cell))).toEqual([]);
});

test('every npm script that is named exists', () => {
  const named = pages.flatMap((page) => [...read(page).matchAll(/npm run ([\w:]+)/g)].map(([, name]) => name));
  expect(Object.keys(JSON.parse(read('package.json')).scripts)).toEqual(expect.arrayContaining(['bench', ...named]));
});

test.each(pages)('the links of %s lead somewhere', (page) => {
  const anchorsOf = (path) =>
    [...read(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].filter(([, file, anchor]) => {
    const target = file ? join(dirname(page), file) : page;
    return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('every rule of the architecture names a file and a test that exist', () => {
  const rows = [
    ...read('docs/insides/architecture.md').matchAll(/\| `(\w+)\/(\S+\.ts)` +\| `(\w+)\/(\S+\.test\.ts)` +\|/g),
  ];
  const files = rows.flatMap(([, layer, code, tester, test]) => [`${layer}/src/${code}`, `${tester}/test/${test}`]);
  expect([rows.length > 10, files.filter((file) => !existsSync(join(ROOT, 'packages', file)))]).toEqual([true, []]);
});
