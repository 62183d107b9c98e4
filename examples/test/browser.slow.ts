import { describeInChromium } from '../../test/browser/chromium';
import { expectExampleToWork } from '../../test/browser/example';
import { startServer } from '../../test/support/processes';

describeInChromium('the IndexedDB example', () => {
  test('keeps its result across a reload', async () => {
    await expectExampleToWork((await startServer('examples/browser/serve.mjs')).url);
  });
});
