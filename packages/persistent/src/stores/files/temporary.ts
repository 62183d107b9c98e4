// The names of files and folders that are being made or removed.
import { randomUUID } from 'node:crypto';
import { thisMachine } from '../../node/processes';

/** 16 hexadecimal digits. `randomUUID` draws from a buffer, where `randomBytes` calls OpenSSL each time. */
export function randomId(): string {
  const uuid = randomUUID();
  return uuid.slice(0, 8) + uuid.slice(-8);
}

/** Eight hexadecimal digits for this machine or container. A process id means nothing outside it. */
const here = () => thisMachine().slice(0, 8);

export const temporaryPathFor = (path: string) => `${path}.${process.pid}-${here()}${randomId().slice(-8)}.tmp`;

/** The process that made a temporary file. */
export interface Maker {
  readonly pid: number;
  /** False for another machine or container, and for earlier versions, whose names do not say. */
  readonly isHere: boolean;
}

/** The name that a temporary one stands for and the process that made it, or `undefined` for any other name. */
export function parseTemporary(name: string): { target: string; maker: Maker } | undefined {
  const [, target, pid, place] = /^(.+)\.(\d+)-([0-9a-f]{8})[0-9a-f]{8}\.tmp$/.exec(name) ?? [];
  return target ? { target, maker: { pid: Number(pid), isHere: place === here() } } : undefined;
}
