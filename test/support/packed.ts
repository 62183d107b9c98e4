import { cpSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { output, ROOT, temporaryFolder } from './processes';

/** A git repository with the sources as they are now, so that packing it builds them as it does for a user. */
export async function copyOfSources() {
  const repository = temporaryFolder();
  const files = await output('git', ['ls-files', '--cached', '--others', '--exclude-standard', '--deduplicate']);
  const deleted = (await output('git', ['ls-files', '--deleted'])).split('\n');
  for (const file of files.split('\n')) if (!deleted.includes(file)) cpSync(join(ROOT, file), join(repository, file));
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@localhost', '-c', 'commit.gpgsign=false'];
  for (const args of [['init'], ['add', '.'], [...identity, 'commit', '-m', 'test']])
    await output('git', args, { cwd: repository });
  return repository;
}

/** An empty project outside the checkout, with memokit installed from `source`. */
export async function projectWith(source) {
  const project = temporaryFolder();
  writeFileSync(join(project, 'package.json'), '{ "private": true }');
  await output('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', source], { cwd: project });
  return project;
}

export async function projectWithTarball() {
  const [repository, folder] = [await copyOfSources(), temporaryFolder()];
  symlinkSync(join(ROOT, 'node_modules'), join(repository, 'node_modules'), 'junction');
  await output('npm', ['pack', '--pack-destination', folder], { cwd: repository });
  return projectWith(join(folder, readdirSync(folder)[0]));
}
