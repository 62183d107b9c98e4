import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { node, output, ROOT, temporaryFolder } from './processes';

/** On Windows `npm` is a batch file, which only a shell can start. So this runs npm's own script, where npm names it. */
function npm(args, options) {
  const script = process.env.npm_execpath;
  return script?.endsWith('npm-cli.js') ? node([script, ...args], options) : output('npm', args, options);
}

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
  await npm(['install', '--prefer-offline', '--no-audit', '--no-fund', source], { cwd: project });
  return project;
}

async function projectWithPacked(cwd) {
  const folder = temporaryFolder();
  await npm(['pack', '--pack-destination', folder], { cwd });
  return projectWith(join(folder, readdirSync(folder)[0]));
}

/** A project with memokit built and packed from the sources, as for a release. */
export async function projectWithTarball() {
  const repository = await copyOfSources();
  symlinkSync(join(ROOT, 'node_modules'), join(repository, 'node_modules'), 'junction');
  return projectWithPacked(repository);
}

/** A project with memokit packed from `dist` as it is, which saves a second build. */
export function projectWithCurrentBuild() {
  const folder = temporaryFolder();
  const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  cpSync(join(ROOT, 'dist'), join(folder, 'dist'), { recursive: true });
  return projectWithPacked(folder);
}
