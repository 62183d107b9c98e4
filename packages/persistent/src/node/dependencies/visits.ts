// A missing file that appears and disappears changes only its folder's times, and so does any output written beside it.
// To tell the two apart, the folder is watched while a run depends on the missing file.
import { existsSync, watch, type FSWatcher } from 'node:fs';
import { basename, dirname } from 'node:path';
import { ignore } from '../../faults/errors';
import { nextTurn } from './file-states';
import type { Way } from './ways';

interface WatchedFolder {
  readonly watcher: FSWatcher;
  readonly listeners: Map<string, Set<() => void>>;
}

/** By inode and path. */
let folders: Map<string, WatchedFolder> | undefined;

/** Resolves when the reports that the system has made so far are delivered. The first turn may be under way already. */
export const reportsDelivered = (): Promise<unknown> => nextTurn().then(nextTurn);

function open(folder: string): WatchedFolder | undefined {
  const listeners = new Map<string, Set<() => void>>();
  try {
    const watcher = watch(folder, { persistent: false }, (_, name) => {
      for (const listener of listeners.get(name ?? '') ?? []) listener();
    });
    return { watcher: watcher.on('error', ignore), listeners };
  } catch {
    // The system has no watchers left, or none for this disk.
    return undefined;
  }
}

/** Calls `onVisit` if the missing part of a path appears. Returns a function that stops watching. */
export function watchGap({ steps, gap, end }: Way, onVisit: () => void): (() => void) | undefined {
  if (!gap) return;
  const all = (folders ??= new Map<string, WatchedFolder>());
  const [key, name] = [`${steps.at(-1)?.ino} ${dirname(gap)}`, basename(gap)];
  const folder = all.get(key) ?? open(dirname(gap));
  if (!folder) return;
  const { watcher, listeners } = folder;
  // Ignore a parent folder of the file that appears and stays: a build often makes such a folder for its output.
  const listener = () => void ((gap === end || !existsSync(gap)) && onVisit());
  const ofName = listeners.get(name) ?? new Set();
  listeners.set(name, ofName.add(listener));
  all.set(key, folder);
  return () => {
    ofName.delete(listener);
    if (ofName.size === 0) listeners.delete(name);
    if (listeners.size > 0) return;
    all.delete(key);
    watcher.close();
  };
}
