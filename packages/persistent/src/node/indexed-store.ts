import { isWhole } from '../stores/bodies';
import { ignore } from '../faults/errors';
import { CONCURRENCY } from '../faults/queue';
import type { Body, Store } from '../stores/store';
import { collect } from './buffers';

/** A place that chooses the id of what it is given. */
export interface Contents {
  add(key: string, body: Body): Promise<string>;
  get(id: string): Promise<Body | undefined>;
  remove(id: string): Promise<void>;
}

/** Keeps pointers apart from the entries of functions that use the index store itself. */
const PREFIX = 'index/';

/** Makes a store of `contents`, with `index` to map keys to ids. It can list and lock if the index can. */
export function indexedStore(contents: Contents, index: Store): Store {
  async function pointerAt(key: string): Promise<{ id: string; size: number } | undefined> {
    const body = await index.get(PREFIX + key);
    const [, size, id] = /^(\d+) (.+)\n$/s.exec(body ? (await collect(body)).toString() : '') ?? [];
    return id ? { id, size: Number(size) } : undefined;
  }

  /** Ignores `ttl`, because an expired pointer would leave its contents where `prune` cannot find them. */
  async function set(key: string, body: Body): Promise<void> {
    let size = isWhole(body) ? body.length : 0;
    async function* counted(chunks: AsyncIterable<Uint8Array>) {
      for await (const chunk of chunks) yield ((size += chunk.length), chunk);
    }
    const id = await contents.add(key, isWhole(body) ? body : counted(body));
    let old;
    try {
      old = await pointerAt(key);
      await index.set(PREFIX + key, Buffer.from(`${size} ${id}\n`));
    } catch (error) {
      await contents.remove(id).catch(ignore);
      throw error;
    }
    if (old && old.id !== id) await contents.remove(old.id).catch(ignore);
  }

  async function* list(prefix: string, isDeep?: boolean) {
    for await (const listed of index.list!(PREFIX + prefix, isDeep)) {
      const key = listed.key.slice(PREFIX.length);
      yield { key, size: (await pointerAt(key))?.size ?? 0 };
    }
  }

  return {
    async get(key) {
      const pointer = await pointerAt(key);
      return pointer && contents.get(pointer.id);
    },
    set,
    setStream: set,
    async delete(key) {
      const pointer = await pointerAt(key);
      await index.delete(PREFIX + key);
      if (pointer) await contents.remove(pointer.id);
    },
    list: index.list && list,
    sweep: index.sweep && ((prefix, all) => index.sweep!(PREFIX + prefix, all)),
    locks: index.locks,
    concurrency: index.concurrency && Math.min(index.concurrency, CONCURRENCY),
  };
}
