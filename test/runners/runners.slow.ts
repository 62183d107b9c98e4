import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { projectWithCurrentBuild } from '../support/packed';
import { node } from '../support/processes';

const commands = {
  Jest: [join(__dirname, 'node_modules/jest/bin/jest.js'), '--runInBand'],
  Vitest: [join(__dirname, 'node_modules/vitest/vitest.mjs'), 'run'],
};

let cwd;
beforeAll(async () => {
  cwd = await projectWithCurrentBuild();
  cpSync(join(__dirname, 'project'), cwd, { recursive: true });
}, 180_000);

describe.each(Object.keys(commands))('%s', (runner) => {
  test.each([
    ['node', 'real'],
    ['node', 'fake'],
    ['jsdom', 'real'],
    ['jsdom', 'fake'],
  ])(
    'passes in %s with %s timers, and leaves the default folder alone',
    async (ENVIRONMENT, TIMERS) => {
      await node(commands[runner], { cwd, env: { ...process.env, ENVIRONMENT, TIMERS } });
      expect(existsSync(join(cwd, 'node_modules/.cache/memokit'))).toBe(false);
    },
    180_000,
  );
});

test("batched answers under node:test's mock timers", async () => {
  const source = `require('node:test').mock.timers.enable();
    require('memokit').batched((keys) => keys)(1).then(console.log);`;
  expect(await node(['-e', source], { cwd })).toBe('1');
});

test("the application is then served the real value, and not a test's mock", async () => {
  expect(await node(['-e', `require('./app.cjs').prices().then((all) => console.log(all.join()))`], { cwd })).toBe(
    'real,real,real',
  );
  expect(existsSync(join(cwd, 'node_modules/.cache/memokit'))).toBe(true);
});
