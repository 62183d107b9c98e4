// Named texts that functions read, kept in files or behind tags, and the processes that share a store with them.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { dependsOnFile } from '@memokit/persistent';
import { temporaryFolder } from '../../../../test/support/processes';
import { context } from '../../../group/src/context';
import { lockingStore, openGroup } from '../setting';

export const KINDS = ['files', 'tags'];

beforeEach(() => jest.spyOn(process, 'emitWarning').mockImplementation(() => {}));
afterEach(() => jest.restoreAllMocks());

export const range = (length) => Array.from({ length }, (_, i) => i);

export const firstLine = (text) => text.split('\n')[0];

/** The runs and checks that have begun and not ended, in all groups. */
export const pendingCount = () => context().pending.size;

export function createWorld(kind, texts, store = lockingStore()) {
  const folder = kind === 'files' && temporaryFolder();
  if (folder) for (const [name, text] of Object.entries(texts)) writeFileSync(join(folder, name), text);
  const keysOf = (name) => [...store.entries.keys()].filter((key) => key.includes(`/${name}/`));

  /** A new process. It has the functions that `define` gives, and `read` for them to call. */
  function start(define, options?) {
    const opened = openGroup(store, options);
    async function read(name) {
      if (!folder) return (opened.group.dependsOn(`text:${name}`), texts[name]);
      await dependsOnFile(join(folder, `${name}`));
      return readFileSync(join(folder, `${name}`), 'utf8');
    }
    return { ...opened, ...define({ ...opened, read }) };
  }

  /** No process is told of it but through the disk or the store. */
  async function edit(name, text) {
    if (folder) return writeFileSync(join(folder, `${name}`), text);
    texts[name] = text;
    await openGroup(store).group.invalidateTag(`text:${name}`);
  }

  return {
    store,
    start,
    edit,
    keysOf,
    lose: (name) => keysOf(name).forEach((key) => store.entries.delete(key)),
    damage: (name) => keysOf(name).forEach((key) => store.entries.set(key, store.entries.get(key).subarray(0, -1))),
  };
}

/** `page` shows `title`, which is the first line of the text `a`. `title` gets `args`, and ignores them. */
export const pageAndTitle =
  ({ inner, outer, args = [] } = {}) =>
  ({ persist, read }) => {
    const title = persist('title', async () => firstLine(await read('a')), inner);
    return { title, page: persist('page', async () => `<${await title(...args)}>`, outer) };
  };

/** What a function of a process gives, and then the runs that it took. */
export const outcome = async (process, name, ...args) => [await process[name](...args), ...process.takeRuns()];

/** Has the store refuse the entries of one function, or else of all. */
export function refuseWrites(store, name = '') {
  const { set } = store;
  const isRefused = (key) => key.includes(`/1/${name}`);
  store.set = (key, bytes) => (isRefused(key) ? Promise.reject(new Error('The store is full')) : set(key, bytes));
}
