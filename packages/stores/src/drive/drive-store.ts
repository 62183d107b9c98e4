import type { drive_v3 } from '@googleapis/drive';
import { hasMethods, type Rule } from '@memokit/core';
import { aName, hexOf, ignore, type Body, type Store } from '@memokit/persistent';
import { DriveFiles, type DriveFile } from './files';
import { checkRequired, CLOUD_TIMEOUT } from '../options';

/** The options of `driveStore`. */
export interface DriveOptions {
  /** A Drive v3 client, from @googleapis/drive or googleapis. */
  drive: { files: { list(...args: never[]): unknown } };
  /** The ID of the folder that holds the entries. */
  folderId: string;
}

const ABANDONED_AFTER = 86_400_000;

const nameOf = (key: string) => `memokit-${hexOf('sha256', key)}`;
const draftOf = (key: string) => `${nameOf(key)}.draft`;

/**
 * Keeps entries in a Google Drive folder. A file's name has the hash of its key, and its description has the key.
 *
 * @example
 * declare const drive: DriveOptions['drive']; // google.drive({ version: 'v3', auth })
 * const persist = initMemoize(driveStore({ drive, folderId: 'your-folder-id' }));
 * const square = persist((n: number) => n * n, 'square');
 * await square(4); // runs
 * await square(4); // does not run: reads the stored result
 */
export function driveStore(options: DriveOptions): Store {
  const aDrive: Rule = {
    takes: 'a Drive v3 client',
    allows: (it: drive_v3.Drive | null) => hasMethods(it?.files, 'list', 'create'),
  };
  checkRequired(options, { drive: aDrive, folderId: aName });
  const files = new DriveFiles(options.drive as drive_v3.Drive, options.folderId);

  /** Names need not be unique, so two writers make two files. The newest comes first. */
  async function filesAt(key: string): Promise<DriveFile[]> {
    const found = [];
    for await (const file of files.list(nameOf(key))) found.push(file);
    return found.sort((a, b) => Date.parse(b.modifiedTime) - Date.parse(a.modifiedTime) || (a.id < b.id ? -1 : 1));
  }

  /** A file gets its name once it is whole. */
  async function set(key: string, body: Body): Promise<void> {
    const fileId = await files.create(draftOf(key), key);
    try {
      await files.upload(fileId, body);
      await files.rename(fileId, nameOf(key));
    } catch (error) {
      await files.remove(fileId).catch(ignore);
      throw error;
    }
    for (const older of (await filesAt(key)).slice(1)) await files.remove(older.id);
  }

  async function* filesUnder(prefix: string, naming: (key: string) => string): AsyncGenerator<DriveFile> {
    for await (const file of files.list()) {
      if (file.description?.startsWith(prefix) && file.name === naming(file.description)) yield file;
    }
  }

  return {
    async get(key) {
      const [newest] = await filesAt(key);
      return newest && files.download(newest.id);
    },
    set,
    setStream: set,
    async delete(key) {
      // Oldest first, so that a failure brings no older value back.
      for (const { id } of (await filesAt(key)).reverse()) await files.remove(id);
    },
    async *list(prefix) {
      for await (const file of filesUnder(prefix, nameOf)) yield { key: file.description, size: Number(file.size) };
    },
    async sweep(prefix, all) {
      const drafts = [];
      for await (const file of filesUnder(prefix, draftOf)) drafts.push(file);
      for (const { id, modifiedTime } of drafts) {
        if (all || Date.parse(modifiedTime) < Date.now() - ABANDONED_AFTER) await files.remove(id);
      }
    },
    // Drive allows a user 200 requests a second, and far fewer writes; more at once would only be throttled.
    concurrency: 8,
    timeout: CLOUD_TIMEOUT,
  };
}
