import type { Connection, Server } from './connection';
import { SLOTS } from './slots';

/** The slots that a node says are its own: `5`, `0-99`, or in brackets one that is moving to or from it. */
async function slotsOf(node: Server): Promise<string[]> {
  const lines = String(await node('cluster', 'nodes')).split('\n');
  const own = lines.map((line) => line.trim().split(' ')).find(([, , flags]) => flags?.includes('myself'));
  return own?.slice(8) ?? [];
}

function sizeOf(range: string): number {
  const [first, last = first] = range.split('-');
  return Number(last) - Number(first) + 1;
}

/**
 * Which of these nodes has which slots, as text. It rejects unless they have all, as a client forgets a master that it
 * has lost, and learns of a new one late.
 */
async function layoutOf(masters: Server[]): Promise<string> {
  const layout = await Promise.all(masters.map(slotsOf));
  const ranges = Array.from(new Set(layout.flat()));
  if (ranges.some((range) => range.startsWith('['))) throw new Error('The Redis cluster is moving slots');
  const reached = ranges.reduce((sum, range) => sum + sizeOf(range), 0);
  if (reached !== SLOTS) throw new Error(`The Redis masters in reach have ${reached} of ${SLOTS} slots`);
  return JSON.stringify(layout);
}

/** Pages of all the keys that begin with `start`, both without the client's `keyPrefix`. */
export async function* scan(connection: Connection, start: string): AsyncGenerator<string[]> {
  const { keyPrefix, kind } = connection;
  const pattern = `${(keyPrefix + start).replace(/[*?[\]\\]/g, '\\$&')}*`;
  const masters = await connection.masters();
  const layout = kind === 'cluster' ? await layoutOf(masters) : undefined;
  for (const master of masters) {
    let cursor = '0';
    do {
      const [next, keys] = (await master('scan', cursor, 'MATCH', pattern, 'COUNT', '1000')) as [Buffer, Buffer[]];
      yield keys.map((key) => key.toString().slice(keyPrefix.length));
      cursor = next.toString();
    } while (cursor !== '0');
  }
  // A key may have gone from a node that was yet to be scanned to one that had been.
  if (layout && layout !== (await layoutOf(masters))) throw new Error('The Redis cluster moved slots during a scan');
}
