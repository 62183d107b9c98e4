// A missing file that comes and goes changes only its folder's times, as does any output that is written beside it.
// So while a run depends on a missing file, the system is asked to report the names that change in that folder.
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

/** Calls `onVisit` if something appears in the gap of a way. Gives the function that ends this. */
export function watchGap({ steps, gap, end }: Way, onVisit: () => void): (() => void) | undefined {
  if (!gap) return;
  const all = (folders ??= new Map<string, WatchedFolder>());
  const [key, name] = [`${steps.at(-1)?.ino} ${dirname(gap)}`, basename(gap)];
  const folder = all.get(key) ?? open(dirname(gap));
  if (!folder) return;
  const { watcher, listeners } = folder;
  // A folder above the file that comes and stays is ordinary: a build makes one for its output.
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
