// `codeVersion` in workspaces that npm and pnpm have installed, and the warning under a real TypeScript runner.
import { renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { projectOf } from '../../packages/persistent/test/project';
import { exec, node, output, ROOT } from '../support/processes';

const TOOLS = join(ROOT, 'test/workspaces/node_modules');
const TSX = join(TOOLS, 'tsx/dist/cli.mjs');
const manifest = (name, more) => ({ name, version: '1.0.0', type: 'module', ...more });

const managers = {
  npm: {
    local: '*',
    install: (cwd) => output('npm', ['install', '--offline', '--no-audit', '--no-fund'], { cwd }),
  },
  pnpm: {
    local: 'workspace:*',
    install(cwd) {
      const flags = ['--offline', '--no-frozen-lockfile', '--store-dir=.store', '--config.update-notifier=false'];
      return node([join(TOOLS, 'pnpm/bin/pnpm.cjs'), 'install', ...flags], { cwd });
    },
  },
};

const MAIN = `import { codeVersion, fileStore, initMemoize } from 'memokit/persistent';
  import { page } from '@/page.js';
  const persist = initMemoize(fileStore(process.argv[2]), { name: 'app', version: codeVersion(import.meta.url) });
  console.log(await persist((): string => (console.log('ran'), page), 'page')());`;

async function installedWorkspace({ local, install }, suffixVersion = '1.0.0') {
  const suffix = projectOf({
    'package.json': manifest('suffix', { version: suffixVersion, exports: './index.js' }),
    'index.js': `export default '!';`,
  });
  const project = projectOf({
    'package.json': { private: true, workspaces: ['packages/*'] },
    'pnpm-workspace.yaml': `packages: ['packages/*']`,
    'tsconfig.json': { compilerOptions: { paths: { '@/*': ['./packages/app/src/*'] } } },
    'packages/app/package.json': manifest('app', { dependencies: { '@org/ui': local, suffix: 'file:../../s.tgz' } }),
    'packages/app/tsconfig.json': { extends: '../../tsconfig.json' },
    'packages/app/src/main.ts': MAIN,
    'packages/app/src/page.ts': `import { word } from '@org/ui'; import s from 'suffix'; export const page = word + s;`,
    'packages/ui/package.json': manifest('@org/ui', { exports: './index.ts', dependencies: { words: local } }),
    'packages/ui/index.ts': `export { word } from 'words';`,
    'packages/words/package.json': manifest('words', { main: 'words.js' }),
    'packages/words/words.js': `export const word = 'old';`,
  });
  const packed = await output('npm', ['pack', '--silent'], { cwd: suffix.folder });
  renameSync(suffix.at(packed), project.at('s.tgz'));
  await install(project.folder);
  project.link('node_modules/memokit', ROOT);
  return project;
}

async function run(args, cwd, env = process.env) {
  const { stdout, stderr } = await exec(process.execPath, args, { cwd, env });
  return (stdout + stderr).trim().replaceAll('\n', ' ');
}

test.each(Object.keys(managers))(
  'in a workspace of %s, another checkout hits, and an edit two packages away or an upgrade misses',
  async (name) => {
    const first = await installedWorkspace(managers[name]);
    const second = await installedWorkspace(managers[name]);
    const upgraded = await installedWorkspace(managers[name], '1.0.1');
    const build = ({ at }) => run([TSX, 'src/main.ts', first.at('.cache')], at('packages/app'));
    expect([await build(first), await build(second), await build(upgraded)]).toEqual(['ran old!', 'old!', 'ran old!']);
    second.write('packages/words/words.js', `export const word = 'new';`);
    expect([await build(second), await build(first)]).toEqual(['ran new!', 'old!']);
  },
  180_000,
);

test('tsx warns of an edit, and not of a file that plain Node has run', async () => {
  const main = (word) => `import { fileStore, initMemoize } from 'memokit/persistent';
    const persist = initMemoize(fileStore('.cache'), { name: 'app', version: '1' });
    console.log(await persist(function () {  return '${word}'  }, 'f')());`;
  const { folder, link, write } = projectOf({ 'main.mjs': main('old'), 'main.mts': main('old') });
  link('node_modules/memokit', ROOT);
  const env = { ...process.env, MEMOKIT_NO_CODE_WARNING: '' };
  expect([await run(['main.mjs'], folder, env), await run([TSX, 'main.mts'], folder, env)]).toEqual(['old', 'old']);
  rmSync(join(folder, '.cache'), { recursive: true });
  await run([TSX, 'main.mts'], folder, env);
  write('main.mts', main('new'));
  expect(await run([TSX, 'main.mts'], folder, env)).toMatch(/^old .*'f' has changed/);
});
