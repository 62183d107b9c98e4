import { chromium } from 'playwright-core';
import { describeWith, findProgram } from '../support/tools';

const executablePath = findProgram('chromium') ?? findProgram('chromium-browser');
const args = [
  '--disable-gpu',
  '--js-flags=--expose-gc',
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

/** The page of the test that is running, and its uncaught errors. A test fails if it leaves any in `problems`. */
export const tab = { page: undefined, problems: [] };

/** `describe`, with a new `tab` for each test. */
export function describeInChromium(name, defineTests) {
  const describeIfThere = describeWith(executablePath, 'Chromium', 'Install it with: apt-get install chromium');
  describeIfThere(name, () => {
    let browser;
    beforeAll(async () => {
      browser = await chromium.launch({ executablePath, args });
    });
    afterAll(() => browser.close());
    beforeEach(async () => {
      const [page, problems] = [await browser.newPage(), []];
      page.on('pageerror', (error) => problems.push(error.message));
      Object.assign(tab, { page, problems });
    });
    afterEach(() => expect(tab.problems).toEqual([]));
    defineTests();
  });
}
