import { folderClock, workingFolder, type FileRead, type FileState, type Origin } from '@memokit/group';
import type { StoredFile } from '../../entry/entry-format';
import type { ProjectFiles } from '../../members/files';
import { Checkout } from './checkout';
import { noticeFile } from './file-changes';
import { FileLook } from './file-look';
import { nextTurn, STATS_IN_A_TURN } from './file-states';
import { lastEventAt, liveFilesOf } from './live-files';
import type { TreeState } from './trees';
import { reportsDelivered } from './visits';
import { isUndisturbed, type Sightings } from './ways';

/** A read by an older version of memokit has only a path and a state. */
type AnyLook = FileRead & Partial<Omit<FileLook, 'watch'>>;

const stateIn = ({ content, stamp }: StoredFile) => (stamp ? { content, stamp, isSettled: true } : undefined);

/** Compares the stamps as well as the content, because a file may have been changed, read, and changed back. */
function isSameState(before: TreeState, now: TreeState): boolean {
  if (now.content !== before.content || now.stamp !== before.stamp) return false;
  for (const [path, { stamp }] of before.parts ?? []) if (now.parts?.get(path)?.stamp !== stamp) return false;
  return true;
}

function beginAudit(): (read: AnyLook) => Promise<FileState | undefined> {
  const looks = new Map<string, FileLook>();
  const sightings: Sightings = new Map();
  let delivery: Promise<unknown> | undefined;
  return async (read) => {
    const before = await read.state;
    const key = `${!!read.isDeep} ${read.path}`;
    if (!looks.has(key)) looks.set(key, new FileLook(read, before));
    const now = await looks.get(key)!.state;
    if (read.way?.gap) await (delivery ??= reportsDelivered());
    if (!before || !now || !isSameState(before, now) || read.wasVisited) return;
    const hasMoved = read.folder !== undefined && read.folder !== workingFolder();
    return hasMoved || (read.way && !isUndisturbed(read.way, sightings)) ? undefined : now;
  };
}

async function verify(checkout: Checkout, files: readonly StoredFile[], reader: Origin) {
  if (files.length === 0) return [];
  // The group's subscribers hear of events from now on, even if this entry is out of date and its run fails.
  if (reader.audience) liveFilesOf(reader.audience);
  const folder = workingFolder();
  const looks: FileLook[] = [];
  for (let start = 0; start < files.length; start += STATS_IN_A_TURN) {
    if (start > 0) await nextTurn();
    const doubtful: { look: FileLook; file: StoredFile; isSure: boolean }[] = [];
    for (const file of files.slice(start, start + STATS_IN_A_TURN)) {
      const relative = file.base === 'cwd' ? file.path : undefined;
      const paths = checkout.pathsOf(file, folder);
      for (const path of paths) {
        const look = new FileLook({ path, relative, isDeep: file.deep, folder }, stateIn(file));
        looks.push(look);
        if (look.seen?.content !== file.content) doubtful.push({ look, file, isSure: paths.length === 1 });
      }
    }
    let changed;
    for (const { look, file, isSure } of doubtful) {
      // If there is no state, the run that follows will meet the same error, and tell its caller.
      const now = await look.state;
      if (isSure) noticeFile(reader, look.path, file.content, now);
      if (now?.content !== file.content) changed ??= look.path;
    }
    if (changed) return { changed };
  }
  return looks;
}

const isQuietSince = (moment: number) => lastEventAt() < moment && folderClock().now() < moment;

export function openFiles(root: string | URL | undefined): ProjectFiles {
  const checkout = new Checkout(root);
  return {
    root: checkout.root,
    beginAudit,
    verify: (files, reader) => verify(checkout, files, reader),
    isOvertaken: (read: AnyLook) => !!read.isOvertaken,
    quietSince: (moment) => isQuietSince.bind(undefined, moment),
    placeNamedIn: (keyText) => (checkout.isNamedIn(keyText) ? checkout.place : undefined),
    placeNamedInValue: (payload) => (checkout.isNamedInValue(payload) ? checkout.place : undefined),
    isHere: (place) => place === checkout.place,

    toStored(files, keyText) {
      if (files.size === 0) return [];
      const storedPathOf = checkout.storedPathsFor(keyText);
      const stored = new Map<string, StoredFile>();
      for (const [read, { content, stamp, isSettled }] of files as ReadonlyMap<AnyLook, FileState>) {
        const key = JSON.stringify([read.path, read.relative, !!read.isDeep]);
        if (stored.has(key)) continue;
        stored.set(key, {
          ...storedPathOf(read),
          ...(read.isDeep && { deep: true }),
          content,
          ...(isSettled && { stamp }),
        });
      }
      return Array.from(stored.values());
    },
  };
}
