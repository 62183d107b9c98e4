import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { compile } from './support/compile';
import { ROOT } from './support/processes';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const pages = ['README.md', 'CONTRIBUTING.md', ...readdirSync(`${ROOT}/docs`).map((name) => `docs/${name}`)].filter(
  (path) => path.endsWith('.md'),
);
const samples = pages.flatMap((page) =>
  [...read(page).matchAll(/^ *```(\w*)\n(.*?)^ *```$/gms)].map(([, language, code]) => ({ page, language, code })),
);

test('every code sample compiles against the built package', async () => {
  // Inside the package, where `memokit` names it.
  const folder = join(ROOT, '.cache/samples');
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  const files = samples
    .filter(({ language }) => language !== 'sh')
    .map(({ page, code }, i) => {
      const file = join(folder, `${basename(page, '.md')}-${i}.mts`);
      return (writeFileSync(file, code), file);
    });
  // types.test.ts checks the declaration files themselves.
  expect([files.length > 0, await compile(...files, '--skipLibCheck')]).toEqual([true, '']);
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
  const rows = [...read('docs/architecture.md').matchAll(/\| `(\w+)\/(\S+\.ts)` +\| `(\w+)\/(\S+\.test\.ts)` +\|/g)];
  const files = rows.flatMap(([, layer, code, tester, test]) => [`${layer}/src/${code}`, `${tester}/test/${test}`]);
  expect([rows.length > 10, files.filter((file) => !existsSync(join(ROOT, 'packages', file)))]).toEqual([true, []]);
});
