import fs from 'node:fs/promises';
import { join, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { aQuantity, check, checkOptions, refuse, type Rule } from '@memokit/core';
import { tagOf } from '@memokit/keys';
import { findProject } from '../../node/naming/project';
import { atPlace } from '../places';
import type { Body, Listed, Store } from '../store';
import { testStore } from '../test-store';
import { fileLocks } from './file-locks';
import { fileLogs } from './file-logs';
import { eachOf } from '../../faults/each-of';
import { batchesOfNames, itemsIn, unlessMissing } from './files';
import { PATIENCE, removeIfLeftOver } from './leftovers';
import { isLockName } from './lock-folder';
import { readBody } from './read-body';
import { SizeBound } from './size-bound';
import { parseTemporary } from './temporary';
import { explainUnwritable } from './unwritable';
import { writeBody, writeBodyIfLocked } from './write-body';

/** A request holds one descriptor at most, and this many keep Node's four threads for files busy. */
const CONCURRENCY = 16;

/** The options of `fileStore`. */
export interface FileStoreOptions {
  /**
   * Keeps the total size of memokit's entries in the folder near this many bytes, across all functions and versions.
   * The least recently used entries are removed first. Default: no limit.
   */
  maxTotalBytes?: number | undefined;
}

const aFolder: Rule = {
  takes: 'the path of a folder',
  // Under jsdom, Node's own URLs are no instances of the global class.
  allows: (it: unknown) => it === undefined || tagOf(it) === 'URL' || (typeof it === 'string' && it !== ''),
};

/**
 * Keeps each entry in a file that only its owner can read. Default folder: `node_modules/.cache/memokit`. Once
 * `memokit/testing` is imported, a store in memory takes the place of the default folder.
 *
 * @example
 * const persist = initMemoize(fileStore('.cache', { maxTotalBytes: 500e6 }));
 * const square = persist((n: number) => n * n, 'square');
 * await square(4); // runs, and writes a file
 * await square(4); // does not run: reads the file
 */
export function fileStore(folder?: string | URL, options: FileStoreOptions = {}): Store {
  check('fileStore', folder, aFolder);
  const { maxTotalBytes = Infinity } = checkOptions(options, { maxTotalBytes: aQuantity });
  if (folder !== undefined)
    return storeIn(resolve(typeof folder === 'string' ? folder : fileURLToPath(folder)), maxTotalBytes);
  return testStore() ?? storeIn(defaultFolder(), maxTotalBytes);
}

export const defaultFolder = (): string => resolve(findProject().folder, 'node_modules/.cache/memokit');

function storeIn(root: string, maxTotalBytes: number): Store {
  const inside = join(root, sep);
  const bound = maxTotalBytes < Infinity ? new SizeBound(join(root, 'memokit'), Math.floor(maxTotalBytes)) : undefined;
  const explain = explainUnwritable(root);
  const locks = fileLocks(pathOf);

  function pathOf(key: string): string {
    const path = join(root, key);
    return path.startsWith(inside) ? path : refuse('fileStore takes keys that stay inside its folder', key);
  }

  async function set(key: string, body: Body): Promise<void> {
    const size = await writeBody(pathOf(key), body).catch(explain);
    await bound?.noteWrite(size);
  }

  const remove = async (key: string) => fs.unlink(pathOf(key)).catch(unlessMissing).catch(explain);
  const logs = fileLogs(pathOf, remove);

  async function* list(prefix: string, isDeep = false): AsyncGenerator<Listed> {
    const statsOf = (name: string) =>
      parseTemporary(name) ? undefined : fs.lstat(pathOf(prefix + name)).catch(unlessMissing);
    for await (const names of batchesOfNames(pathOf(prefix))) {
      const found = await Promise.all(names.map(statsOf));
      for (const [i, name] of names.entries()) {
        const stats = found[i];
        if (stats?.isFile()) yield { key: prefix + name, size: stats.size };
        else if (isDeep && stats?.isDirectory() && !isLockName(name)) yield* list(`${prefix}${name}/`, true);
      }
    }
  }

  const store: Store = {
    async get(key) {
      const path = pathOf(key);
      const body = await readBody(path);
      if (body && bound) await bound.noteUse(path);
      return body;
    },
    set,
    setStream: set,
    async setIfLocked(key, body, term) {
      const size = await writeBodyIfLocked(pathOf(key), body, term).catch(explain);
      if (size === undefined) return false;
      await bound?.noteWrite(size);
      return true;
    },
    delete: remove,
    list,
    async sweep(prefix, all) {
      const path = pathOf(prefix);
      await eachOf(await itemsIn(path), (item) => removeIfLeftOver(path, item, all ? PATIENCE.clear : PATIENCE.prune));
    },
    locks: {
      acquire: (key, claim, leaseMs) => locks.acquire(key, claim, leaseMs).catch(explain),
      release: (key, owner) => locks.release(key, owner).catch(explain),
      releaseAll: (prefix) => locks.releaseAll(prefix).catch(explain),
    },
    logs: { ...logs, append: (key, bytes) => logs.append(key, bytes).catch(explain) },
    concurrency: CONCURRENCY,
  };
  return atPlace(root, store);
}
