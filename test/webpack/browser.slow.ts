import { join } from 'node:path';
import { describeInChromium } from '../browser/chromium';
import { exampleProject, expectExampleToWork } from '../browser/example';
import { startServer } from '../support/processes';

describeInChromium('memokit/browser under webpack 5', () => {
  test.each(['production', 'development'])('runs with no polyfill: %s', async (mode) => {
    await expectExampleToWork((await startServer(join(__dirname, 'serve.mjs'), [mode, exampleProject()])).url);
  });
});
