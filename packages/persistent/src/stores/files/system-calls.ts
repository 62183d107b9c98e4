// The calls of a hit and a miss, each one trip to the thread pool. Through `fs/promises`, a miss takes over 4% longer.
import fs from 'node:fs';

type Callback<T> = (error: Error | null, result: T) => void;

const trip = <T>(start: (done: Callback<T>) => void) =>
  new Promise<T>((resolve, reject) => start((error, result) => (error ? reject(error) : resolve(result))));

export const mkdir = (path: string) => trip<void>((done) => fs.mkdir(path, 0o700, done));
export const readdir = (path: string) => trip<string[]>((done) => fs.readdir(path, done));
export const rename = (from: string, to: string) => trip<void>((done) => fs.rename(from, to, done));
export const rmdir = (path: string) => trip<void>((done) => fs.rmdir(path, done));
export const unlink = (path: string) => trip<void>((done) => fs.unlink(path, done));

/** A file that this makes is private to its user. */
export const open = (path: string, flags: string | number) => trip<number>((done) => fs.open(path, flags, 0o600, done));

export const close = (fd: number) => trip<void>((done) => fs.close(fd, done));

/** With nothing to flush, closing does not wait for a disk, and takes a tenth of the time of a trip. */
export const closeUnwritten = (fd: number) => fs.closeSync(fd);

export const statOf = (fd: number) => trip<fs.Stats>((done) => fs.fstat(fd, done));

/** At most `length` bytes. */
export async function readAt(fd: number, position: number, length: number): Promise<Buffer> {
  const buffer = Buffer.allocUnsafe(length);
  return buffer.subarray(0, await trip<number>((done) => fs.read(fd, buffer, 0, length, position, done)));
}

/** Writes once to a file that is open for appending. Gives the number of bytes written. */
export const append = (fd: number, bytes: Uint8Array) => trip<number>((done) => fs.write(fd, bytes, done));

export async function writeAt(fd: number, position: number, bytes: Uint8Array): Promise<void> {
  for (let at = 0; at < bytes.length;) {
    at += await trip<number>((done) => fs.write(fd, bytes, at, bytes.length - at, position + at, done));
  }
}
