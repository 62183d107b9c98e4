// Opens a store of the built package from a plain description, in a test or in a process that it starts.
const { join } = require('node:path');

const kit = (entry) => require(`../../../../dist/${entry}.cjs`);
const quiet = (client) => client.on('error', () => {});

const openers = {
  file: ({ folder }) => ({ store: kit('persistent').fileStore(folder) }),
  async 'node-redis'({ port, keyPrefix, options }) {
    const client = await quiet(
      require('redis').createClient({ url: `redis://127.0.0.1:${port}`, keyPrefix }),
    ).connect();
    return { store: kit('stores/redis').redisStore(client, options), client, close: () => client.destroy() };
  },
  ioredis({ port, keyPrefix, options }) {
    const client = quiet(new (require('ioredis'))({ host: '127.0.0.1', port, keyPrefix, maxRetriesPerRequest: null }));
    return { store: kit('stores/redis').redisStore(client, options), client, close: () => client.disconnect() };
  },
  postgres({ port, max, options }) {
    const client = quiet(
      new (require('pg').Pool)({ host: '127.0.0.1', port, user: 'test', database: 'postgres', max }),
    );
    return { store: kit('stores/postgres').postgresStore(client, options), client, close: () => client.end() };
  },
  keyv() {
    const client = new (require('keyv').Keyv)();
    return { store: kit('stores/keyv').keyvStore(client), client };
  },
  'abstract-blob-store': () => ({ store: require('abstract-blob-store')() }),
  'fs-blob-store': ({ folder }) => ({ store: require('fs-blob-store')(folder) }),
  'content-addressable-blob-store': ({ folder }) => ({
    store: require('content-addressable-blob-store')({ path: join(folder, 'blobs'), tmpdir: folder }),
    index: kit('persistent').fileStore(join(folder, 'index')),
  }),
};

/** Gives the store, its client, `close`, and `init(options)` for a `persist` on it. */
exports.openStore = async (spec) => {
  const opened = { close() {}, ...(await openers[spec.kind](spec)) };
  const { store, index } = opened;
  const init = (options) => kit('persistent').initMemoize(store, { name: 'app', version: '1', index, ...options });
  return { ...opened, init };
};

exports.require = require;
