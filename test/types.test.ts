import { readFileSync } from 'node:fs';
import { parse } from 'flow-parser';
import { compileTypeTests } from './support/compile';
import { ROOT } from './support/processes';

test('the published types are right', async () => {
  expect(await compileTypeTests()).toBe('');
});

test.each(['js', 'cjs'])('the Flow types beside one.%s parse, and declare every export', (extension) => {
  const { errors, body } = parse(readFileSync(`${ROOT}/dist/one.${extension}.flow`, 'utf8'), {
    throwOnParseError: false,
  });
  const names = body.map((statement) => (statement.default ? 'default' : statement.declaration.id.name));
  expect([errors ?? [], names.sort()]).toEqual([[], ['EqualityFn', 'areInputsEqual', 'default', 'memoizeOne']]);
});
