// No event reports `process.chdir`. So a result that has read files gets a deadline on a special clock, which advances
// only when the working folder changes.
import { shared, type Clock } from '@memokit/core';
import { momentNow } from './sequence';

interface FolderClock extends Clock {
  folder(): string;
}

function createFolderClock(): FolderClock {
  let last: string | undefined;
  let movedAt = 0;
  function folder(): string {
    let current = last ?? '/';
    try {
      current = (globalThis as unknown as { process: { cwd(): string } }).process.cwd();
    } catch {
      // The folder was removed, or the runtime has none. Absolute paths still work.
    }
    if (last !== undefined && current !== last) movedAt = momentNow();
    return (last = current);
  }
  const now = () => (folder(), movedAt);
  return { folder, now, quickNow: now };
}

let own: FolderClock | undefined;

/** Tells the moment at which the present working folder was first seen. */
export const folderClock = (): FolderClock => (own ??= shared('folderClock.1', createFolderClock));

export const workingFolder = (): string => folderClock().folder();
