// The shop's cache in each library. Both learn a page's tags from the computed page.
import { connectToRedis, kit, persistIn, postgresAt } from '../stores.mjs';

/** memokit's default `memoryMaxAge`. */
export const MEMORY_LIFE = 1000;
/** Room for every page, and for every tag, which bentocache keeps in the same memory. */
const MEMORY_ENTRIES = 10_000;
const MAX_AGE = 3_600_000;

const redisAt = (port) => ({ host: '127.0.0.1', port });

const memokitStores = {
  Redis: async ({ port }) =>
    (await import('../../dist/stores/redis.js')).redisStore(await connectToRedis('ioredis', port)),
  async PostgreSQL({ port }) {
    const [{ postgresStore }, { Pool }] = [await import('../../dist/stores/postgres.js'), await import('pg')];
    return postgresStore(new Pool(postgresAt(port)));
  },
  files: async ({ folder }) => (await kit()).fileStore(folder),
};

const bentocacheDrivers = {
  Redis: async ({ port }) => (await import('bentocache/drivers/redis')).redisDriver({ connection: redisAt(port) }),
  async PostgreSQL({ port }) {
    const [{ knexDriver }, { default: knex }] = [await import('bentocache/drivers/knex'), await import('knex')];
    return knexDriver({ connection: knex({ client: 'pg', connection: postgresAt(port) }), pruneInterval: false });
  },
  files: async ({ folder }) =>
    (await import('bentocache/drivers/file')).fileDriver({ directory: folder, pruneInterval: false }),
};

const libraries = {
  async memokit({ store, name, hasMemory }, compute, tagsOf) {
    const { lruCache } = await import('../../dist/index.js');
    const persist = await persistIn(await memokitStores[store.kind](store), { name });
    const memory = hasMemory ? lruCache({ max: MEMORY_ENTRIES }) : undefined;
    const get = persist(compute, 'page', { maxAge: MAX_AGE, memory, tags: tagsOf });
    return { get, invalidate: (tag) => persist.invalidateTag(tag), memoryHits: () => get.stats().memoryHits };
  },

  async bentocache({ store, name, hasMemory, busPort }, compute, tagsOf) {
    const { BentoCache, bentostore } = await import('bentocache');
    const layers = bentostore().useL2Layer(await bentocacheDrivers[store.kind](store));
    if (hasMemory) {
      const { memoryDriver } = await import('bentocache/drivers/memory');
      const { redisBusDriver } = await import('bentocache/drivers/redis');
      // With `serialize: false`, it throws on an entry that came into memory from the store.
      layers.useL1Layer(memoryDriver({ maxItems: MEMORY_ENTRIES }));
      // Without a bus, its memory would not hear of another process's invalidations for ten days.
      layers.useBus(redisBusDriver({ connection: redisAt(busPort) }));
    }
    // Its file driver writes in place, so a reader can find half a file. This makes most such reads a miss.
    const options = { prefix: name, ttl: MAX_AGE, suppressL2Errors: true };
    const cache = new BentoCache({ ...options, default: 'pages', stores: { pages: layers } });
    let memoryHits = 0;
    cache.on('cache:hit', ({ key, layer }) => {
      if (layer === 'l1' && key.startsWith('page-')) memoryHits++;
    });
    const factoryOf = (id) => async (context) => {
      const page = await compute(id);
      if (tagsOf) context.setTags(tagsOf(page));
      return page;
    };
    return {
      get: (id) => cache.getOrSet({ key: `page-${id}`, factory: factoryOf(id) }),
      invalidate: (tag) => cache.deleteByTag({ tags: [tag] }),
      memoryHits: () => memoryHits,
    };
  },
};

/**
 * Gives `get(id)`, `invalidate(tag)` and `memoryHits()`. Caches share their entries if `setup` has the same `library`,
 * `store` and `name`. Without `tagsOf`, the entries have no tags.
 */
export const openCache = (setup, compute, tagsOf) => libraries[setup.library](setup, compute, tagsOf);
