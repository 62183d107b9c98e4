import { asBuffer, LOG_HEAD_BYTES, type Logs } from '@memokit/persistent';
import type { Database } from './database';

/** A log is a row among the entries. */
export function postgresLogs(database: Database, remove: Logs['remove']): Logs {
  const { entries } = database;
  return {
    async append(key, bytes) {
      const upsert = `INSERT INTO ${entries} AS log VALUES ($1, $2, NULL)
        ON CONFLICT (key) DO UPDATE SET entry = log.entry || excluded.entry RETURNING octet_length(entry)::text AS length`;
      const [row] = await database.query<[length: string]>(upsert, key, asBuffer(bytes));
      return Number(row![0]);
    },
    async read(places) {
      const select = `SELECT key, octet_length(entry)::text AS length,
          encode(substring(entry FOR ${LOG_HEAD_BYTES}), 'base64') AS head,
          encode(substring(entry FROM skipped + 1), 'base64') AS rest
        FROM unnest($1::text[], $2::int[]) AS place (key, skipped) JOIN ${entries} USING (key)`;
      const keys = places.map(({ key }) => key);
      const offsets = places.map(({ from }) => from);
      const rows = await database.query<[key: string, length: string, head: string, rest: string]>(
        select,
        keys,
        offsets,
      );
      return keys.map((key) => {
        const [, length = '0', head = '', rest = ''] = rows.find(([found]) => found === key) ?? [];
        return { length: Number(length), head: Buffer.from(head, 'base64'), rest: Buffer.from(rest, 'base64') };
      });
    },
    remove,
  };
}
