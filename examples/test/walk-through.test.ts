import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { exec, ROOT } from '../../test/support/processes';

test('each step of the walk-through makes the queries that its page shows', async () => {
  const page = readFileSync(join(ROOT, 'docs/guides/walk-through.md'), 'utf8');
  const steps = page.split(/^(?=## )/m).flatMap((section) => {
    const counts = /```text\n(.*?)```/s.exec(section)?.[1];
    return counts ? [`\n${section.split('\n')[0]}\n${counts}`] : [];
  });
  expect(steps).toHaveLength(7);
  expect(await exec(process.execPath, ['examples/walk-through.mjs'])).toEqual({
    code: 0,
    stdout: steps.join(''),
    stderr: '',
  });
});
