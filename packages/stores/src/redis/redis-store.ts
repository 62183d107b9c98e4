import { aCount, aText, check, checkOptions } from '@memokit/core';
import { asBuffer, collect, type Store } from '@memokit/persistent';
import type { BufferingOptions } from '../options';
import { shareOf } from '../pool-share';
import type { Argument, Connection } from './connection';
import { ioredisConnection, isIoredis } from './ioredis';
import { RedisLocks } from './locks';
import { redisLogs } from './logs';
import { isNodeRedis, nodeRedisConnection } from './node-redis';
import { withRemedies } from './remedies';
import { scan } from './scan';
import { SET_IF_LOCKED } from './scripts';

/** A client of ioredis or node-redis: for one server, a pool, a cluster or Sentinel. */
export interface RedisClient {
  sendCommand(...args: never[]): unknown;
}

/** The options of `redisStore`. */
export interface RedisOptions extends BufferingOptions {
  /** Text to put before every key, after the client's own `keyPrefix`. Default: none. */
  prefix?: string;
}

/** Commands share a connection without waiting for each other, but a pool gives each a connection of its own. */
const CONCURRENCY = { server: 256, cluster: 256, pool: 16 };

function connectionOf(client: unknown): Connection | undefined {
  if (isIoredis(client)) return ioredisConnection(client);
  if (!isNodeRedis(client)) return;
  const connection = nodeRedisConnection(client);
  if (connection.kind !== 'pool') return connection;
  const share = shareOf(client, CONCURRENCY.pool);
  return { ...connection, send: (command) => share.run(() => connection.send(command)) };
}

function argumentsOfSet(bytes: Uint8Array, ttl: number | undefined): Argument[] {
  return ttl ? [asBuffer(bytes), 'PX', String(ttl)] : [asBuffer(bytes)];
}

/**
 * Keeps entries in Redis, which removes them when they expire. The store has locks, so one process computes an entry
 * while the others wait. Takes a client of ioredis, or of node-redis 5 or later.
 *
 * @example
 * declare const client: Parameters<typeof redisStore>[0]; // await createClient().connect()
 * const persist = initMemoize(redisStore(client, { prefix: 'cache:' }));
 * const square = persist((n: number) => n * n, 'square');
 * await square(4); // runs
 * await square(4); // does not run: reads the stored result
 */
export function redisStore(client: RedisClient, options: RedisOptions = {}): Store {
  check('redisStore', client, {
    takes: 'a client from ioredis, or from node-redis 5 or later',
    allows: (value) => isIoredis(value) || isNodeRedis(value),
  });
  checkOptions(options, { prefix: aText, maxBytes: aCount });
  const { prefix = '', maxBytes } = options;
  const connection = withRemedies(connectionOf(client)!, prefix);
  const locks = new RedisLocks(connection, prefix);

  const send = (name: string, key: string, args?: Argument[]) => connection.send({ name, keys: [prefix + key], args });
  const get = async (key: string) => ((await send('get', key)) as Buffer | null) ?? undefined;
  const remove = async (key: string) => void (await send('del', key));

  return {
    get,
    async getMany(keys) {
      // MGET needs a key, and cannot cross slots. The GETs for one node travel together.
      if (keys.length === 0 || connection.kind === 'cluster') return Promise.all(keys.map(get));
      const replies = await connection.send({ name: 'mget', keys: keys.map((key) => prefix + key) });
      return (replies as (Buffer | null)[]).map((bytes) => bytes ?? undefined);
    },
    async set(key, bytes, ttl) {
      await send('set', key, argumentsOfSet(bytes, ttl));
    },
    async setIfLocked(key, body, term, ttl) {
      const keys = [prefix + key, locks.keyOf(key)];
      const args = [term, ...argumentsOfSet(await collect(body), ttl)];
      return Number(await connection.send({ name: 'eval', script: SET_IF_LOCKED, keys, args })) === 1;
    },
    delete: remove,
    async *list(start) {
      for await (const page of scan(connection, prefix + start)) {
        const keys = page.map((key) => key.slice(prefix.length));
        yield* await Promise.all(keys.map(async (key) => ({ key, size: Number(await send('strlen', key)) })));
      }
    },
    locks,
    logs: redisLogs(connection, prefix, remove),
    maxBytes,
    concurrency: CONCURRENCY[connection.kind],
  };
}
