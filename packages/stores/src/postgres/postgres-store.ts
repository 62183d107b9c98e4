import { aCount, check, checkOptions, hasMethods, type Rule } from '@memokit/core';
import { asBuffer, collect, type Store } from '@memokit/persistent';
import type { BufferingOptions } from '../options';
import { clientOf, type PostgresPool } from './client';
import { Database } from './database';
import { postgresLogs } from './logs';

/** The options of `postgresStore`. */
export interface PostgresOptions extends BufferingOptions {
  /** The name of the table of entries. Locks are in a second table, `<table>_locks`. Default: `'memokit'`. */
  table?: string;
  /** An existing schema. Default: the first of the search path. */
  schema?: string;
}

const PAGE = 1000;

const IN_MS = "clock_timestamp() + $3::float8 * interval '1 millisecond'";
/** Keys are ASCII, so this range is a prefix that the index can find. */
const UNDER = 'key >= $1 AND key < $1 || chr(127)';
const IS_TAKEN = 'held.owner = excluded.owner OR held.deadline <= statement_timestamp()';
const OR_REPLACE = 'ON CONFLICT (key) DO UPDATE SET entry = excluded.entry, expires_at = excluded.expires_at';

/** PostgreSQL would cut a name at 63 bytes without a word. */
const anIdentifier = (bytes: number): Rule => ({
  takes: `a name of 1 to ${bytes} bytes`,
  allows: (name: string) => typeof name === 'string' && /^[^\0]+$/.test(name) && Buffer.byteLength(name) <= bytes,
});

/**
 * Keeps entries in a PostgreSQL table, which is created on first use. Locks are rows, so they hold no connection.
 *
 * @example
 * declare const pool: Parameters<typeof postgresStore>[0]; // new pg.Pool()
 * const persist = initMemoize(postgresStore(pool));
 * const square = persist((n: number) => n * n, 'square');
 * await square(4); // runs
 * await square(4); // does not run: reads the stored result
 */
export function postgresStore(pool: PostgresPool, options: PostgresOptions = {}): Store {
  check('postgresStore', pool, {
    takes: 'a pg pool, or a client with the same query method',
    allows: (value) => hasMethods(value, 'query'),
  });
  checkOptions(options, { table: anIdentifier(57), schema: anIdentifier(63), maxBytes: aCount });
  const client = clientOf(pool);
  const database = new Database(client, options.table ?? 'memokit', options.schema);
  const { entries, locks } = database;

  async function getMany(keys: readonly string[]) {
    const select = `SELECT key, encode(entry, 'base64') AS entry FROM ${entries} WHERE key = ANY($1)`;
    const rows = await database.query<[key: string, entry: string]>(select, keys);
    const found = new Map(rows.map(([key, entry]) => [key, Buffer.from(entry, 'base64')]));
    return keys.map((key) => found.get(key));
  }

  async function remove(key: string): Promise<void> {
    await database.query(`DELETE FROM ${entries} WHERE key = $1`, key);
  }

  return {
    get: async (key) => (await getMany([key]))[0],
    getMany,
    async set(key, bytes, ttl) {
      const upsert = `INSERT INTO ${entries} VALUES ($1, $2, ${IN_MS}) ${OR_REPLACE}`;
      await database.query(upsert, key, asBuffer(bytes), ttl ?? null);
    },
    async setIfLocked(key, body, term, ttl) {
      // FOR KEY SHARE waits for a release that has begun, and makes a later one wait until the entry can be seen.
      const upsert = `WITH held AS (SELECT key FROM ${locks} WHERE key = $1 AND term = $4 FOR KEY SHARE)
        INSERT INTO ${entries} SELECT key, $2::bytea, ${IN_MS} FROM held ${OR_REPLACE} RETURNING key`;
      const stored = await database.query(upsert, key, await collect(body), ttl ?? null, term);
      return stored.length > 0;
    },
    delete: remove,
    async *list(prefix) {
      const page = `SELECT key, octet_length(entry)::text AS size FROM ${entries}
        WHERE ${UNDER} AND key > $2 ORDER BY key LIMIT ${PAGE}`;
      for (let after: string | undefined = ''; after !== undefined;) {
        const rows: [key: string, size: string][] = await database.query(page, prefix, after);
        yield* rows.map(([key, size]) => ({ key, size: Number(size) }));
        after = rows[PAGE - 1]?.[0];
      }
    },
    async sweep(prefix) {
      await database.query(`DELETE FROM ${locks} WHERE ${UNDER} AND deadline <= clock_timestamp()`, prefix);
    },
    locks: {
      async acquire(key, { owner, term }, leaseMs) {
        const upsert = `INSERT INTO ${locks} AS held VALUES ($1, $2, $4, ${IN_MS}) ON CONFLICT (key) DO UPDATE SET
          owner = CASE WHEN ${IS_TAKEN} THEN excluded.owner ELSE held.owner END,
          deadline = CASE WHEN ${IS_TAKEN} THEN excluded.deadline ELSE held.deadline END
          RETURNING owner, term`;
        const [held] = await database.query<[owner: string, term: string]>(upsert, key, owner, leaseMs, term);
        return { owner: held![0], term: held![1] };
      },
      async release(key, owner) {
        await database.query(`DELETE FROM ${locks} WHERE key = $1 AND owner = coalesce($2, owner)`, key, owner ?? null);
      },
      async releaseAll(prefix) {
        await database.query(`DELETE FROM ${locks} WHERE ${UNDER}`, prefix);
      },
    },
    logs: postgresLogs(database, remove),
    maxBytes: options.maxBytes,
    concurrency: client.concurrency,
  };
}
