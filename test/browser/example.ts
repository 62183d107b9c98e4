import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, temporaryFolder } from '../support/processes';
import { tab } from './chromium';

/** A project with the page and the script of examples/browser, and memokit as its only package. */
export function exampleProject() {
  const project = temporaryFolder();
  cpSync(join(ROOT, 'examples/browser/index.html'), join(project, 'index.html'));
  cpSync(join(ROOT, 'examples/browser/app.mjs'), join(project, 'app.js'));
  mkdirSync(join(project, 'node_modules'));
  symlinkSync(ROOT, join(project, 'node_modules/memokit'), 'junction');
  return project;
}

/** Uses that page as a visitor would: its result must outlast a reload, until it is forgotten. */
export async function expectExampleToWork(url) {
  const { page } = tab;
  async function press(name) {
    await page.goto(url);
    await page.getByRole('spinbutton').fill('100');
    await page.getByRole('button', { name }).click();
    return page.locator('output:not(:empty)').textContent();
  }
  page.on('console', (message) => ['warning', 'error'].includes(message.type()) && tab.problems.push(message.text()));
  const computed = await press('Count');
  expect(computed).toMatch(/^25 primes, counted at .+: computed$/);
  expect(await press('Count')).toBe(computed.replace('computed', 'read from IndexedDB'));
  expect(await press('Forget')).toBe('Forgotten, in every tab');
  expect(await press('Count')).toMatch(/: computed$/);
}
