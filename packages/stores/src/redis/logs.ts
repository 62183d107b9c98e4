import { asBuffer, type LogPart, type Logs } from '@memokit/persistent';
import type { Connection } from './connection';
import { APPEND, READ_LOGS } from './scripts';

type Places = Parameters<Logs['read']>[0];

/** A log is a string among the entries. */
export function redisLogs(connection: Connection, prefix: string, remove: Logs['remove']): Logs {
  async function read(places: Places): Promise<LogPart[]> {
    const keys = places.map(({ key }) => prefix + key);
    const args = places.map(({ from }) => String(from));
    const reply = await connection.send({ name: 'eval', script: READ_LOGS, keys, args });
    return (reply as [number, Buffer, Buffer][]).map(([length, head, rest]) => ({
      length: Number(length),
      head,
      rest,
    }));
  }

  /** A script cannot cross slots. */
  const readApart = async (places: Places) => (await Promise.all(places.map((place) => read([place])))).flat();

  return {
    append: async (key, bytes) =>
      Number(await connection.send({ name: 'eval', script: APPEND, keys: [prefix + key], args: [asBuffer(bytes)] })),
    read: connection.kind === 'cluster' ? readApart : read,
    remove,
  };
}
