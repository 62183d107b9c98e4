import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { output, temporaryFolder } from './processes';

/** An empty project outside the checkout, with memokit installed from `source`. */
export async function projectWith(source) {
  const project = temporaryFolder();
  writeFileSync(join(project, 'package.json'), '{ "private": true }');
  await output('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', source], { cwd: project });
  return project;
}
