import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeInChromium, tab } from '../browser/chromium';
import { ROOT, startServer, temporaryFolder } from '../support/processes';

const SAMPLE = /```ts\n(.*?)```/s.exec(readFileSync(join(ROOT, 'docs/guides/ui.md'), 'utf8'))[1];
const MAIN = `${SAMPLE}
  const table = new Table([{ name: 'b', isDone: true }, { name: 'a', isDone: true }]);
  document.body.innerHTML = '<output>' + [names(table.sorted), table.sorted === table.sorted];`;

/** Opens the sample of docs/guides/ui.md, in a project with the two tsconfig files of Vite's React template. */
async function open(mode, compilerOptions) {
  const project = temporaryFolder();
  for (const folder of ['src', 'node_modules']) mkdirSync(join(project, folder));
  symlinkSync(ROOT, join(project, 'node_modules/memokit'), 'junction');
  const files = {
    'index.html': '<script type="module" src="/src/main.ts"></script>',
    'src/main.ts': MAIN,
    'tsconfig.json': JSON.stringify({ files: [], references: [{ path: './tsconfig.app.json' }] }),
    'tsconfig.app.json': JSON.stringify({ compilerOptions, include: ['src'] }),
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(project, name), text);
  const { url } = await startServer(join(__dirname, 'serve.mjs'), [mode, project]);
  await tab.page.goto(url);
}

describeInChromium('@memoized() under Vite 8', () => {
  test.each(['build', 'dev'])('works with experimentalDecorators: %s', async (mode) => {
    await open(mode, { target: 'ES2022', experimentalDecorators: true });
    expect(await tab.page.locator('output').textContent()).toBe('a,b,true');
  });

  test.each(['build', 'dev'])('reaches the browser uncompiled without it: %s', async (mode) => {
    await open(mode, { target: 'ES2022' });
    expect(tab.problems.splice(0)).toEqual(['Invalid or unexpected token']);
  });
});
