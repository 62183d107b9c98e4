// How `openStore` opens each kind of store that needs a driver.
const { once } = require('node:events');
const { join } = require('node:path');

// No SDK may look for a cloud's metadata server.
process.env.AWS_EC2_METADATA_DISABLED = 'true';
process.env.METADATA_SERVER_DETECTION = 'none';
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';
// The built package must find its optional peers, which are installed here and not at the root.
process.env.NODE_PATH = join(__dirname, '../../node_modules');
require('node:module')._initPaths();

const HOST = '127.0.0.1';
const kit = (entry) => require(`../../../../dist/${entry}.cjs`);
const quiet = (client) => client.on('error', () => {});

exports.openers = {
  async 'node-redis'({ library = 'redis', topology = 'server', port, keyPrefix, settings, options }) {
    const redis = require(library);
    const socket = { host: HOST, port };
    const create = {
      server: () => redis.createClient({ socket, keyPrefix, ...settings }),
      pool: () => redis.createClientPool({ socket, keyPrefix, ...settings }),
      cluster: () => redis.createCluster({ rootNodes: [{ socket }], keyPrefix, ...settings }),
      sentinel: () => redis.createSentinel({ name: 'main', sentinelRootNodes: [socket], keyPrefix, ...settings }),
    };
    const client = quiet(create[topology]());
    const store = kit('stores/redis').redisStore(client, options);
    await client.connect();
    return { store, client, close: () => client.destroy() };
  },
  ioredis({ library = 'ioredis', topology = 'server', port, keyPrefix, settings, options }) {
    const Redis = require(library);
    const address = { host: HOST, port };
    const create = {
      server: () => new Redis({ ...address, keyPrefix, maxRetriesPerRequest: null, ...settings }),
      cluster: () => new Redis.Cluster([address], { keyPrefix, ...settings }),
      sentinel: () => new Redis({ name: 'main', sentinels: [address], keyPrefix, ...settings }),
    };
    const client = quiet(create[topology]());
    return { store: kit('stores/redis').redisStore(client, options), client, close: () => client.disconnect() };
  },
  async postgres({ port, max, isOneClient, settings, options }) {
    const { Client, Pool } = require('pg');
    const config = { host: HOST, port, user: 'test', database: 'postgres', max, ...settings };
    const client = quiet(isOneClient ? new Client(config) : new Pool(config));
    if (isOneClient) await client.connect();
    return { store: kit('stores/postgres').postgresStore(client, options), client, close: () => client.end() };
  },
  async pglite() {
    const client = await require('@electric-sql/pglite').PGlite.create();
    return { store: kit('stores/postgres').postgresStore(client), client, close: () => client.close() };
  },
  neon({ url, settings, options }) {
    const { neon, neonConfig } = require('@neondatabase/serverless');
    neonConfig.fetchEndpoint = url;
    const client = neon(`postgresql://test:test@${HOST}/postgres`, settings);
    return { store: kit('stores/postgres').postgresStore(client, options), client };
  },
  keyv({ library = 'keyv', adapter = 'memory', port, settings }) {
    const create = {
      memory: () => new Map(),
      redis: () => new (require('@keyv/redis').default)(`redis://${HOST}:${port}`),
      postgres: () => new (require('@keyv/postgres').default)({ uri: `postgresql://test@${HOST}:${port}/postgres` }),
    };
    const rows = create[adapter]();
    const Keyv = require(library).Keyv ?? require(library);
    const client = new Keyv({ store: rows, ...settings });
    return { store: kit('stores/keyv').keyvStore(client), client, rows, close: () => rows.disconnect?.() };
  },
  s3({ port, bucket = 'cache', prefix }) {
    const credentials = { accessKeyId: 'test', secretAccessKey: 'test' };
    const settings = { endpoint: `http://127.0.0.1:${port}`, region: 'us-east-1', forcePathStyle: true, credentials };
    const client = new (require('@aws-sdk/client-s3').S3)(settings);
    return { store: kit('stores/s3').s3Store({ client, bucket, prefix }), client, close: () => client.destroy() };
  },
  gcs({ port, bucket = 'cache', options }) {
    const credentials = { client_email: 'test@localhost', private_key: 'none' };
    const settings = { apiEndpoint: `http://127.0.0.1:${port}`, projectId: 'test', credentials };
    return {
      store: kit('stores/gcs').gcsStore(
        new (require('@google-cloud/storage').Storage)(settings).bucket(bucket),
        options,
      ),
    };
  },
  drive({ port, folderId }) {
    const { auth, drive } = require('@googleapis/drive');
    const user = new auth.OAuth2();
    user.setCredentials({ access_token: 'valid-token' });
    const rootUrl = `http://127.0.0.1:${port}/`;
    // Should the SDK ever aim past the local server, the test fails before anything is sent.
    const request = user.request.bind(user);
    user.request = (options) =>
      String(options.url).startsWith(rootUrl)
        ? request(options)
        : Promise.reject(new Error(`Not local: ${options.url}`));
    const client = drive({ version: 'v3', auth: user, rootUrl });
    return { store: kit('stores/drive').driveStore({ drive: client, folderId }), client };
  },
  async torrent({ folder, torrentPort, options }) {
    const off = { dht: false, tracker: false, lsd: false, utp: false, webSeeds: false };
    const client = new (require('webtorrent'))({ ...off, torrentPort });
    await once(client, 'listening');
    const store = kit('stores/torrent').torrentStore({
      client,
      index: kit('persistent').fileStore(folder),
      ...options,
    });
    return { store, client, close: () => client.destroyed || new Promise((resolve) => client.destroy(resolve)) };
  },
  'abstract-blob-store': () => ({ store: require('abstract-blob-store')() }),
  'fs-blob-store': ({ folder }) => ({ store: require('fs-blob-store')(folder) }),
  'content-addressable-blob-store': ({ folder }) => ({
    store: require('content-addressable-blob-store')({ path: join(folder, 'blobs'), tmpdir: folder }),
    index: kit('persistent').fileStore(join(folder, 'index')),
  }),
};

exports.require = require;
