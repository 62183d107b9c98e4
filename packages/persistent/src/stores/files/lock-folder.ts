// A lock is a folder with one empty file, its claim, named `<term>.<owner>.<end of lease>`. The folder is put in place
// by a rename, which fails if a lock exists. The lock changes hands by a rename of the claim, which only one process
// can win. While an entry is being stored, the folder also briefly holds that entry as a "staged" file. Other versions
// of memokit share this layout.
import { dirname, sep } from 'node:path';
import type { Claim } from '../store';
import { closeUnwritten, mkdir, open, rename, unlink } from './system-calls';
import { isDone, makeAt, namesIn, removeIfEmpty, removeTree, renameWithRetries, unless, unlessMissing } from './files';
import { randomId, temporaryPathFor } from './temporary';

/** A staged file's name begins so, and sorts after any claim. */
const STAGED = 'f'.repeat(20);
const STAGED_OWNER = '000';
const STAGED_LEASE = 10_000;

export interface Lock extends Claim {
  /** The end of the lease, by the wall clock. */
  readonly until: number;
}

export const lockFolderOf = (path: string) => `${path}.lock`;

export const isLockName = (name: string) => /^[0-9a-f]{40}\.lock$/.test(name);

const pathIn = (folder: string, { term, owner, until }: Lock) => `${folder}${sep}${term}.${owner}.${until}`;

/**
 * A staged file is named like a claim. If its writer is killed, an older version that knows nothing of staging treats
 * the file as an expired lock, and takes it over. With any other name, that version could never lock the key again.
 */
export const stagedPathIn = (folder: string) =>
  pathIn(folder, { term: STAGED + randomId(), owner: STAGED_OWNER, until: Date.now() + STAGED_LEASE });

const isClaim = ({ term, owner }: Lock) => owner !== STAGED_OWNER || !term.startsWith(STAGED);

/** The claim and the staged files. */
async function filesIn(folder: string): Promise<Lock[]> {
  return (await namesIn(folder)).flatMap((name) => {
    const [, term, owner, until] = /^([0-9a-f]+)\.([0-9a-f]+)\.(\d+)$/.exec(name) ?? [];
    return term && owner ? { term, owner, until: Number(until) } : [];
  });
}

export const readLock = async (folder: string) => (await filesIn(folder)).find(isClaim);

/** Removes a folder that has no claim. What is staged there has lost its lock. */
export async function removeIfUnclaimed(folder: string): Promise<void> {
  if (await removeIfEmpty(folder)) return;
  const files = await filesIn(folder);
  if (files.some(isClaim)) return;
  for (const file of files) await unlink(pathIn(folder, file)).catch(unlessMissing);
  await removeIfEmpty(folder);
}

export async function unstage(staged: string): Promise<void> {
  if (await isDone(unlink(staged))) await removeIfEmpty(dirname(staged));
}

/** Gives `false` if something is in the way. */
export async function createLock(folder: string, lock: Lock): Promise<boolean> {
  const draft = temporaryPathFor(folder);
  await makeAt(draft, () => mkdir(draft));
  try {
    closeUnwritten(await open(pathIn(draft, lock), 'wx'));
    await rename(draft, folder);
    return true;
  } catch (error) {
    await removeTree(draft);
    // Windows says EPERM, and does so for an empty folder too.
    unless('ENOTEMPTY', 'EEXIST', 'EPERM', 'ENOENT')(error);
    return false;
  }
}

/** Gives `false` if the lock is no longer as `from` says. */
export const changeLock = (folder: string, from: Lock, to: Lock) =>
  isDone(renameWithRetries(pathIn(folder, from), pathIn(folder, to)));

/** Gives `false` if the lock is no longer as `lock` says. */
export async function removeLock(folder: string, lock: Lock): Promise<boolean> {
  if (!(await isDone(unlink(pathIn(folder, lock))))) return false;
  await removeIfUnclaimed(folder);
  return true;
}

/** Removes whatever lock there is. Once this has resolved, nothing that was staged in it can become an entry. */
export async function breakLock(folder: string): Promise<void> {
  const gone = temporaryPathFor(folder);
  if (await isDone(renameWithRetries(folder, gone))) await removeTree(gone);
}
