import { statfs } from 'node:fs/promises';
import { dirname } from 'node:path';
import { LOG_HEAD_BYTES, partOfLog, type LogPart, type Logs } from '../store';
import { makeAt, unlessMissing } from './files';
import { append, close, closeUnwritten, open, readAt, statOf } from './system-calls';

/** Linux's numbers for NFS, SMB, CIFS and SMB2. There, two machines that append at once may overwrite each other. */
const NETWORK_TYPES = [0x6969, 0x517b, 0xff534d42, 0xfe534d42];

async function readPart(path: string, from: number): Promise<LogPart> {
  const fd = await open(path, 'r').catch(unlessMissing);
  if (fd === undefined) return partOfLog(undefined, from);
  try {
    const [head, { size }] = await Promise.all([readAt(fd, 0, LOG_HEAD_BYTES), statOf(fd)]);
    const rest = size > from ? await readAt(fd, from, size - from) : new Uint8Array();
    // If the head was incomplete when it was read, report that length: the log may have grown before the `stat`.
    return { length: head.length < LOG_HEAD_BYTES ? head.length : size, head, rest };
  } finally {
    closeUnwritten(fd);
  }
}

/** A log is a file that is opened for appending, so that the system keeps the writes of all processes apart. */
export function fileLogs(pathOf: (key: string) => string, remove: Logs['remove']): Logs {
  let isOnNetwork: boolean | undefined;
  return {
    async append(key, bytes) {
      const path = pathOf(key);
      const fd = await makeAt(path, () => open(path, 'a'));
      try {
        isOnNetwork ??= NETWORK_TYPES.includes((await statfs(dirname(path))).type);
        if ((await append(fd, bytes)) < bytes.length) throw new Error(`Only a part was written to ${path}`);
        // On a network disk, a line may be overwritten. `Infinity` makes the caller remove the log, which is always
        // safe.
        return isOnNetwork ? Infinity : (await statOf(fd)).size;
      } finally {
        await close(fd);
      }
    },
    read: (places) => Promise.all(places.map(({ key, from }) => readPart(pathOf(key), from))),
    remove,
  };
}
