import { randomUUID } from 'node:crypto';
import { open, unlink, type FileHandle } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { tagOf } from '@memokit/keys';
import { ignore } from '../faults/errors';
import { holding, type Spool } from '../streams/chunk-source';

/** Under jsdom, a Buffer is no instance of the global `Uint8Array`. */
const isBytes = (value: unknown): value is Uint8Array => tagOf(value) === 'Uint8Array';

async function openNameless(): Promise<FileHandle> {
  const path = join(tmpdir(), `memokit-${randomUUID()}`);
  const file = await open(path, 'wx+', 0o600);
  // The system then removes it when it is closed, even by a crash.
  await unlink(path).catch(ignore);
  return file;
}

/** Parks chunks in a temporary file, made on first use, for a reader that is far behind. */
export class FileSpool implements Spool {
  private file: Promise<FileHandle> | undefined;
  private size = 0;

  /**
   * Returns a function that reads the chunk back. A chunk stays in memory if it is not bytes or text, or on an error.
   */
  async park(chunk: unknown): Promise<() => unknown> {
    const bytes = typeof chunk === 'string' ? Buffer.from(chunk, 'utf16le') : chunk;
    if (!isBytes(bytes)) return holding(chunk);
    try {
      const file = await (this.file ??= openNameless());
      const { bytesWritten } = await file.write(bytes, 0, bytes.length, this.size);
      if (bytesWritten < bytes.length) return holding(chunk);
      const form = bytes !== chunk ? 'text' : Buffer.isBuffer(chunk) ? 'buffer' : 'bytes';
      return reading(file, (this.size += bytes.length) - bytes.length, bytes.length, form);
    } catch {
      return holding(chunk);
    }
  }

  close(): void {
    this.file?.then((file) => file.close()).catch(ignore);
  }
}

/** Defined outside `park`, so that the closure does not keep the chunk alive. */
const reading = (file: FileHandle, position: number, length: number, form: string) => async () => {
  const { buffer, bytesRead } = await file.read(Buffer.allocUnsafeSlow(length), 0, length, position);
  if (bytesRead < length) throw new Error('A part of the stream was lost from its temporary file');
  return form === 'text' ? buffer.toString('utf16le') : form === 'buffer' ? buffer : new Uint8Array(buffer.buffer);
};
