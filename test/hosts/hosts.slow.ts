// Runs program.mjs, with the built package, on hosts that replace `Promise` and through compilers in loose mode.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync as babel } from '@babel/core';
import { transformSync as swc } from '@swc/core';
import { buildSync } from 'esbuild';
import { exec, ROOT, temporaryFolder } from '../support/processes';
import { describeWith } from '../support/tools';

const HERE = join(ROOT, 'test/hosts');
const DONE = { code: 0, stdout: 'done\n', stderr: '' };
const ENTRIES = ['group', 'inspect', 'keys', 'lite', 'one-async'].map((name) => [
  `memokit/${name}`,
  join(ROOT, `dist/${name}.js`),
]);

function bundle(setUp?, options?) {
  const contents = `${setUp ? `import '${setUp}';` : ''} import './program.mjs';`;
  const alias = Object.fromEntries([['memokit', join(ROOT, 'dist/index.js')], ...ENTRIES]);
  const stdin = { contents, resolveDir: HERE };
  return buildSync({ stdin, alias, bundle: true, write: false, platform: 'node', format: 'iife', ...options })
    .outputFiles[0].text;
}

function run(code, program = process.execPath, ...flags) {
  const file = join(temporaryFolder(), 'program.cjs');
  writeFileSync(file, code);
  return exec(program, [...flags, file]);
}

const withBabel = (code, preset) =>
  babel(code, { cwd: HERE, configFile: false, babelrc: false, compact: false, sourceType: 'script', presets: [preset] })
    .code;

const forReactNative = (code) => withBabel(code, ['module:@react-native/babel-preset', { enableBabelRuntime: false }]);

test.each([
  ['plain Node', () => bundle()],
  ['zone.js', () => bundle('zone.js/node')],
  [
    "zone.js, with async functions compiled away as in Angular's build",
    () => bundle('zone.js/node', { target: 'es2016' }),
  ],
  ["React Native's globals and compiler, on Node", () => forReactNative(bundle('./react-native.cjs'))],
  ['Babel in loose mode', () => withBabel(bundle(), ['@babel/preset-env', { loose: true, targets: 'ie 11' }])],
  [
    'SWC in loose mode',
    () => swc(bundle(), { swcrc: false, isModule: false, jsc: { loose: true, target: 'es5' } }).code,
  ],
])('the program passes under %s', async (_, build) => {
  expect(await run(build())).toEqual(DONE);
});

const folder = { linux: 'linux64-bin', darwin: 'osx-bin' }[process.platform];
const hermes = join(HERE, `node_modules/hermes-engine-cli/${folder}/hermes`);

describeWith(
  process.arch === 'x64' && existsSync(hermes),
  'Hermes',
  'Its package has it for Linux and macOS on x64.',
)('Hermes', () => {
  test("the program passes with React Native's globals and compiler", async () => {
    expect(await run(forReactNative(bundle('./react-native.cjs')), hermes, '-w')).toEqual(DONE);
  });
});
