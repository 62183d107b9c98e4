import { readdirSync, readFileSync } from 'node:fs';
import { parse } from 'flow-parser';
import { exec, ROOT } from './support/processes';

test.each([false, true])('the published types are right, with experimentalDecorators %s', async (isExperimental) => {
  const files = readdirSync(`${ROOT}/test/types`).map((name) => `test/types/${name}`);
  const flags = '--noEmit --strict --module nodenext --target es2022 --types node'.split(' ');
  if (isExperimental) flags.push('--experimentalDecorators');
  const { code, stdout } = await exec(process.execPath, ['node_modules/typescript/bin/tsc', ...flags, ...files]);
  expect({ code, stdout }).toEqual({ code: 0, stdout: '' });
});

test.each(['js', 'cjs'])('the Flow types beside one.%s parse, and declare every export', (extension) => {
  const { errors, body } = parse(readFileSync(`${ROOT}/dist/one.${extension}.flow`, 'utf8'), {
    throwOnParseError: false,
  });
  const names = body.map((statement) => (statement.default ? 'default' : statement.declaration.id.name));
  expect([errors ?? [], names.sort()]).toEqual([[], ['EqualityFn', 'areInputsEqual', 'default', 'memoizeOne']]);
});
