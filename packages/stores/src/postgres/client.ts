import { refuse } from '@memokit/core';
import { shareOf } from '../pool-share';

/** A pool or a client of pg, or a client with the same `query` method, such as PGlite or Neon's. */
export interface PostgresPool {
  query(text: string, values?: unknown[]): Promise<{ rows: unknown[] } | unknown[]>;
}

/** What the store needs of a client, whichever library made it. */
export interface Client {
  /** How many statements it runs at once. */
  readonly concurrency: number;
  /** Runs one statement, and gives the values of each row in the order of their columns. */
  query(text: string, values: unknown[]): Promise<unknown[][]>;
}

const DEFAULT_POOL_SIZE = 10;
/** The rest of a pool stays free for the application, even while all the store's statements wait for a lock. */
const SHARE_OF_POOL = 3 / 4;

function connectionsOf(pool: PostgresPool & { options?: { max?: unknown } }): number {
  const isOneClient = 'connectionParameters' in pool;
  const isPGlite = 'waitReady' in pool;
  return isOneClient || isPGlite ? 1 : Number(pool.options?.max) || DEFAULT_POOL_SIZE;
}

/** Neon's HTTP client gives the rows alone, and under `arrayMode` each row is an array. */
function rowsOf(result: unknown): unknown[][] {
  const rows = Array.isArray(result) ? result : (result as { rows?: unknown } | undefined)?.rows;
  if (!Array.isArray(rows)) return refuse('postgresStore takes a client whose query gives rows, or { rows }', result);
  return rows.map((row: object) => Object.values(row));
}

export function clientOf(pool: PostgresPool): Client {
  const share = shareOf(pool, Math.max(1, Math.floor(connectionsOf(pool) * SHARE_OF_POOL)));
  return {
    concurrency: share.size,
    query: async (text, values) => rowsOf(await share.run(() => pool.query(text, values))),
  };
}
