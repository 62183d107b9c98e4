import { isAbsolute, relative, resolve, sep } from 'node:path';
import type { ProjectFiles } from '../../members/files';
import type { StoredFile } from '../../entry/entry-format';
import { findProject } from '../naming/project';
import { noticeFile } from './file-changes';
import { stateOf } from './file-states';

const stateIn = ({ content, stamp }: StoredFile) => (stamp ? { content, stamp, isSettled: true } : undefined);

export function openFiles(): ProjectFiles {
  const root = findProject().folder;
  const isNamedIn = (keyText: string) =>
    [root, encodeURI(root)].some((form) => keyText.includes(JSON.stringify(form).slice(1, -1)));
  return {
    stateOf,
    placeNamedIn: (keyText) => (isNamedIn(keyText) ? root : undefined),
    isHere: (place) => place === root,

    async verify(files, reader) {
      const paths = files.map(({ path }) => resolve(root, path));
      // The run that follows will meet the same error, and tell its caller.
      const states = await Promise.all(
        files.map((file, i) => stateOf(paths[i]!, stateIn(file)).catch(() => undefined)),
      );
      files.forEach(({ content }, i) => noticeFile(reader, paths[i]!, content, states[i]));
      const changed = paths.find((_, i) => files[i]!.content !== states[i]?.content);
      return changed ? { changed } : paths.map((path, i) => ({ path, state: Promise.resolve(states[i]) }));
    },

    /** A path in the project is relative, so that another checkout hits. Not if the call has named this very checkout. */
    toStored(path, { content, stamp, isSettled }, keyText) {
      const inner = relative(root, path);
      const isInside = !isAbsolute(inner) && inner.split(sep)[0] !== '..';
      return {
        path: isInside && !isNamedIn(keyText) ? inner.replaceAll(sep, '/') : path,
        content,
        ...(isSettled && { stamp }),
      };
    },
  };
}
