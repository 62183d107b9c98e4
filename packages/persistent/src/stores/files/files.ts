// What the file store and its locks need of a disk.
import fs from 'node:fs/promises';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf } from '../../faults/errors';
import { mkdir, readdir, rename, rmdir } from './system-calls';

const MAKE_TRIES = 5;
const RENAME_TRIES = 7;
const NAMES_IN_A_BATCH = 64;

/** For `catch`: turns the errors with these codes into `undefined`. */
export const unless =
  (...codes: string[]) =>
  (error: unknown): undefined => {
    if (!codes.includes(codeOf(error) as string)) throw error;
  };

export const unlessMissing = (error: unknown) => unless('ENOENT')(error);

/** Whether `work` found the path that it needs. */
export const isDone = async (work: Promise<unknown>) => (await work.then(() => true, unlessMissing)) ?? false;

export const namesIn = async (folder: string) => (await readdir(folder).catch(unlessMissing)) ?? [];

/** As `namesIn`, a few at a time, so that a folder of any size takes little memory and gives its first names at once. */
export async function* batchesOfNames(folder: string): AsyncGenerator<string[]> {
  const items = await fs.opendir(folder, { bufferSize: NAMES_IN_A_BATCH }).catch(unlessMissing);
  const names = [];
  for await (const { name } of items ?? []) if (names.push(name) === NAMES_IN_A_BATCH) yield names.splice(0);
  yield names;
}

/** Makes a folder and its parents. Node's recursive `mkdir` says ENOENT where the cause is a read-only disk. */
async function makeFolder(folder: string): Promise<void> {
  const make = () => mkdir(folder).catch(unless('EEXIST'));
  if ((await isDone(make())) || dirname(folder) === folder) return;
  await makeFolder(dirname(folder));
  await make();
}

/** Makes something at `path`, and its folder if that is missing. An empty folder may be removed again at any time. */
export async function makeAt<T>(path: string, make: () => Promise<T>): Promise<T> {
  for (let tries = 1; tries < MAKE_TRIES; tries++) {
    try {
      return await make();
    } catch (error) {
      unlessMissing(error);
      await makeFolder(dirname(path)).catch(unlessMissing);
    }
  }
  return make();
}

/** Windows refuses to replace a file for as long as someone has it open. */
export async function renameWithRetries(from: string, to: string): Promise<void> {
  for (let tries = 1; tries < RENAME_TRIES; tries++) {
    if (await rename(from, to).then(() => true, unless('EPERM', 'EACCES', 'EBUSY'))) return;
    await sleep(5 * 2 ** tries);
  }
  await rename(from, to);
}

/** Whether the folder is gone. */
export async function removeIfEmpty(folder: string): Promise<boolean> {
  return (await isDone(rmdir(folder)).then(() => true, unless('ENOTEMPTY', 'EEXIST'))) ?? false;
}

export const removeTree = (path: string) => fs.rm(path, { recursive: true, force: true, maxRetries: 3, retryDelay: 5 });

export const itemsIn = async (folder: string) =>
  (await fs.readdir(folder, { withFileTypes: true }).catch(unlessMissing)) ?? [];
