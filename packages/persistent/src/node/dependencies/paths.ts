// Paths as the system reads them. `node:path` takes `link/..` for the folder that holds the link, which it is not.
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Rule } from '@memokit/core';
import { tagOf } from '@memokit/keys';

const isWindows = sep === '\\';

export const aPath: Rule = {
  takes: 'a path or a file URL',
  allows: (path: unknown) =>
    typeof path === 'string'
      ? path !== '' && !path.includes('\0')
      : tagOf(Object(path)) === 'URL' && (path as URL).protocol === 'file:',
};

export const textOf = (path: string | URL): string =>
  typeof path === 'string' && !path.startsWith('file://') ? path : fileURLToPath(String(path));

/** The absolute form of a path. `folder` has no links in it. A `..` after a name stays, as that name may be a link. */
export function pathFrom(folder: string, path: string): string {
  if (isWindows) return resolve(folder, path);
  if (folder !== '/' && !/(^|\/)\.{0,2}(\/|$)/.test(path)) return `${folder}/${path}`;
  const steps = path.split('/').filter((step) => step !== '' && step !== '.');
  let start = isAbsolute(path) ? '/' : folder;
  for (; steps[0] === '..'; steps.shift()) start = dirname(start);
  return [start === '/' ? '' : start, ...steps].join('/') || '/';
}

/** The reverse of `pathFrom`, with `/` on every system. */
export function pathTo(folder: string, path: string): string {
  const turn = path.search(/\/\.\.(\/|$)/);
  const [head, tail] = turn < 0 ? [path, ''] : [path.slice(0, turn), path.slice(turn)];
  return (relative(folder, head).replaceAll(sep, '/') || '.') + tail;
}

export const isWithin = (folder: string, path: string): boolean =>
  path === folder || path.startsWith(join(folder, sep));

/** The folders above a path, from the nearest on. */
export function foldersAbove(path: string): string[] {
  const folders = [];
  while (path !== dirname(path)) folders.push((path = dirname(path)));
  return folders;
}
