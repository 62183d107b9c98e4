import { existsSync, statSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { aStore, asStore, defaultFolder, fileStore, messageOf, placeOf, type Store } from '@memokit/persistent';
import type { Request } from './request';

function openFolder(folder: string): Store {
  const entries = join(folder, 'memokit');
  // With a package.json, it is the installed package or a checkout of it.
  const isStore = existsSync(entries) && statSync(entries).isDirectory() && !existsSync(join(entries, 'package.json'));
  if (isStore) return fileStore(folder);
  const problem = existsSync(folder) ? 'memokit has stored nothing in it' : 'it does not exist';
  throw new Error(
    `${folder} is not a store: ${problem}.\nGive --folder the folder that you pass to fileStore, or use --store.`,
  );
}

async function importStore(file: string): Promise<Store> {
  if (!existsSync(file)) throw new Error(`The --store module ${file} does not exist.`);
  let exported;
  try {
    exported = await (await import(pathToFileURL(file).href)).default;
  } catch (error) {
    throw new Error(`The --store module ${file} failed to load: ${messageOf(error) || error}`, { cause: error });
  }
  if (!aStore.allows(exported as never)) {
    throw new Error(
      `The default export of ${file} is not a store. Write, for example: export default redisStore(client)`,
    );
  }
  const store = asStore(exported);
  if (!store.list) throw new Error(`The store of ${file} cannot list its keys, and the command needs that.`);
  // A file store with a size bound counts each read as a use, so its folder is opened without the bound.
  const place = placeOf(store);
  return place && isAbsolute(place) ? openFolder(place) : store;
}

export const openStore = async ({ folder, storeModule }: Request): Promise<Store> =>
  storeModule ? importStore(resolve(storeModule)) : openFolder(resolve(folder ?? defaultFolder()));
