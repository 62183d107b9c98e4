// The folder that stored paths start from: the workspace's or the repository's, and else the package's.
import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import type { Rule } from '@memokit/core';
import { aPath, foldersAbove, textOf } from '../dependencies/paths';
import { findProject } from './project';

/** In a git worktree, `.git` is a file. */
const MARKS = ['pnpm-workspace.yaml', '.git', '.hg'];

/** Gives nothing if there is no such file, or it cannot be read. */
function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

export const aRoot: Rule = {
  takes: 'the path or file URL of a folder that exists',
  allows: (root: string | URL) => aPath.allows(root as never) && attempt(() => statSync(textOf(root)).isDirectory()),
};

function hasWorkspaces(folder: string): boolean {
  const text = attempt(() => readFileSync(join(folder, 'package.json'), 'utf8').trim());
  return !!text && !!attempt(() => (JSON.parse(text) as { workspaces?: unknown }).workspaces);
}

const isRoot = (folder: string) => MARKS.some((mark) => existsSync(join(folder, mark))) || hasWorkspaces(folder);

const upFrom = (folder: string) => [folder, ...foldersAbove(folder)];

export function findRoot(): string {
  const { folder } = findProject();
  return upFrom(process.cwd()).find(isRoot) ?? upFrom(folder).find(isRoot) ?? folder;
}

/** The root around the main script, unless that is an installed tool. */
export function findScriptRoot(): string | undefined {
  const given = process.argv[1];
  // `node build` runs `build.js`.
  const script = given && (attempt(() => realpathSync(given)) ?? attempt(() => realpathSync(`${given}.js`)));
  if (!script || script.split(sep).includes('node_modules')) return;
  const folders = upFrom(statSync(script).isDirectory() ? script : dirname(script));
  return folders.find(isRoot) ?? folders.find((folder) => existsSync(join(folder, 'package.json'))) ?? folders[0];
}
