import { compileTypeTests } from './support/compile';

test('the published types are right with experimentalDecorators', async () => {
  expect(await compileTypeTests('--experimentalDecorators')).toBe('');
});
