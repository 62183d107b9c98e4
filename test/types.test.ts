import { readdirSync, readFileSync } from 'node:fs';
import { parse } from 'flow-parser';
import { exec, ROOT } from './support/processes';

test('the published types keep signatures, infer callbacks and refuse mistakes', async () => {
  const files = readdirSync(`${ROOT}/test/types`).map((name) => `test/types/${name}`);
  const flags = '--noEmit --strict --module nodenext --target es2022 --types node'.split(' ');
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
