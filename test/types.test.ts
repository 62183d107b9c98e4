import { readdirSync, readFileSync } from 'node:fs';
import { parse } from 'flow-parser';
import { compile } from './support/compile';
import { ROOT } from './support/processes';

test.each([false, true])('the published types are right, with experimentalDecorators %s', async (isExperimental) => {
  const files = readdirSync(`${ROOT}/test/types`).map((name) => `test/types/${name}`);
  expect(await compile(...files, '--experimentalDecorators', `${isExperimental}`)).toBe('');
});

test.each(['js', 'cjs'])('the Flow types beside one.%s parse, and declare every export', (extension) => {
  const { errors, body } = parse(readFileSync(`${ROOT}/dist/one.${extension}.flow`, 'utf8'), {
    throwOnParseError: false,
  });
  const names = body.map((statement) => (statement.default ? 'default' : statement.declaration.id.name));
  expect([errors ?? [], names.sort()]).toEqual([[], ['EqualityFn', 'areInputsEqual', 'default', 'memoizeOne']]);
});
