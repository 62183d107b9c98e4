import { isAbsolute } from 'node:path';
import { aBoolean, check, checkOptions, refuse } from '@memokit/core';
import { frameForRead, readFile, whenEnded, workingFolder, type Frame, type Origin } from '@memokit/group';
import { noticeFile } from './file-changes';
import { FileLook } from './file-look';
import { refuseOutsider } from './outsiders';
import { aPath, pathFrom, textOf } from './paths';
import { reportsDelivered, watchGap } from './visits';
import { wayTo } from './ways';

/** The options of `dependsOnFile`. */
export interface DependsOnFileOptions {
  /** For a folder: depend on the names and contents of everything under it. Default: `false`, for its listing only. */
  deep?: boolean | undefined;
}

function isUnchanged(look: FileLook, reader: Origin): boolean {
  if (look.folder !== workingFolder()) return false;
  const { seen, path } = look;
  // If the look is still in progress, a second look would be no newer.
  if (!seen) return !look.error;
  if (look.isUntouched()) return true;
  void new FileLook(look).state.then((now) => noticeFile(reader, path, seen.content, now));
  return false;
}

/**
 * Watches, until the run ends, for a missing file that appears and disappears again. Events that are already on their
 * way date from before the read, and are ignored.
 */
async function watchForVisits(look: FileLook, frame: Frame): Promise<void> {
  let counts = false;
  const stop = watchGap(look.way!, () => counts && look.noteVisit());
  if (!stop) return;
  whenEnded(frame, () => void reportsDelivered().then(stop));
  await reportsDelivered();
  counts = true;
}

/**
 * Makes the result that is being computed depend on a file, so that the function runs again when the file changes,
 * appears or disappears. For a folder, the result depends on the names in the folder.
 *
 * Await `dependsOnFile` before you read the file, inside a function that belongs to a group.
 *
 * @example
 * import { readFile, writeFile } from 'node:fs/promises';
 *
 * const persist = initMemoize(fileStore(), { group: createGroup() });
 * const length = persist(async (path: string) => {
 *   await dependsOnFile(path);
 *   return (await readFile(path)).length;
 * }, 'length');
 * await length('notes.txt'); // runs
 * await length('notes.txt'); // does not run
 * await writeFile('notes.txt', 'new text');
 * await length('notes.txt'); // runs again
 */
export async function dependsOnFile(path: string | URL, options: DependsOnFileOptions = {}): Promise<void> {
  if (path === undefined) {
    refuse(`dependsOnFile takes ${aPath.takes} (CommonJS has no import.meta.url: pass __filename there)`, path);
  }
  check('dependsOnFile', path, aPath);
  // `paths.map(dependsOnFile)` passes an index.
  const { deep } = checkOptions(typeof options === 'number' ? {} : options, { deep: aBoolean });
  const frame = frameForRead('dependsOnFile', String(path));
  if (!frame) return refuseOutsider();

  const [given, folder] = [textOf(path), workingFolder()];
  const absolute = pathFrom(folder, given);
  const target = { path: absolute, relative: isAbsolute(given) ? undefined : given, isDeep: deep, folder };
  const look = new FileLook(target, undefined, wayTo(absolute));
  readFile(look, isUnchanged);
  if (look.way!.gap) await watchForVisits(look, frame);
  if (!(await look.state)) throw look.error;
}
