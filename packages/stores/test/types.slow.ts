import { compile } from '../../../test/support/compile';

test("each driver's types fit its store", async () => {
  expect(await compile(`${__dirname}/support/clients.ts`, '--skipLibCheck')).toBe('');
}, 120_000);
