import { Readable } from 'node:stream';
import { inspect } from 'node:util';
import type { drive_v3 } from '@googleapis/drive';
import { chunksOf, isWhole, type Body } from '@memokit/persistent';
import { isTransient, retry, statusOf } from '../retry';
import { RecentChanges } from './recent-changes';

export type DriveFile = Record<'id' | 'name' | 'description' | 'modifiedTime' | 'size', string>;

const FIELDS = 'id,name,description,modifiedTime,size';
const SHARED_DRIVES = { supportsAllDrives: true };
/** The SDK's own retries leave out a 403, a POST and a PATCH, and would multiply ours. */
const ONCE = { retry: false };
const FORBIDDEN = 403;
const NOT_FOUND = 404;

const quote = (text: string) => `'${text.replace(/['\\]/g, '\\$&')}'`;

/**
 * Drive also throttles with a 403, whose `errors[].reason` alone may say so. By the SDK's version and the kind of
 * request, that body is parsed, is text, or is only in the message.
 */
function isThrottled(error: unknown): boolean {
  if (statusOf(error) !== FORBIDDEN) return false;
  const { message, response } = error as Error & { response?: { data?: unknown } };
  return /rate ?limit/i.test(message + inspect(response?.data, { depth: 3 }));
}

const send = <T>(request: () => Promise<T>) => retry(request, (error) => isTransient(error) || isThrottled(error));

function unlessMissing(error: unknown): undefined {
  if (statusOf(error) !== NOT_FOUND) throw error;
}

/** The files of one Drive folder. Each request is retried if it can be. */
export class DriveFiles {
  readonly #drive: drive_v3.Drive;
  readonly #folderId: string;
  readonly #recent = new RecentChanges();

  constructor(drive: drive_v3.Drive, folderId: string) {
    this.#drive = drive;
    this.#folderId = folderId;
  }

  /** Those with this name, or all. A search lags behind changes, so it is corrected by those that were made here. */
  async *list(name?: string): AsyncGenerator<DriveFile> {
    const unlisted = this.#recent.idsNamed(name);
    for await (const file of this.#search(name)) {
      // The search may still have it under the name of its draft.
      const isOutdated = unlisted.has(file.id) && !this.#recent.hasName(file.id, file.name);
      if (isOutdated || this.#recent.isRemoved(file.id)) continue;
      unlisted.delete(file.id);
      yield file;
    }
    for (const id of unlisted) {
      const file = await this.#lookUp(id);
      if (file) yield file;
      else this.#recent.noteRemoved(id);
    }
  }

  /** A request by id does not lag. It tells whether another process has removed the file since. */
  async #lookUp(fileId: string): Promise<DriveFile | undefined> {
    const request = () => this.#drive.files.get({ fileId, fields: `${FIELDS},trashed`, ...SHARED_DRIVES }, ONCE);
    const file = (await send(request).catch(unlessMissing))?.data;
    return file?.trashed ? undefined : (file as DriveFile | undefined);
  }

  /** A page may be short or empty before the last. */
  async *#search(name: string | undefined): AsyncGenerator<DriveFile> {
    const named = name ? ` and name = ${quote(name)}` : '';
    const q = `${quote(this.#folderId)} in parents and trashed = false${named}`;
    const fields = `nextPageToken,files(${FIELDS})`;
    let pageToken: string | undefined;
    do {
      const query = { q, fields, pageToken, pageSize: 1000, includeItemsFromAllDrives: true, ...SHARED_DRIVES };
      const { data } = await send(() => this.#drive.files.list(query, ONCE));
      yield* (data.files ?? []) as DriveFile[];
      pageToken = data.nextPageToken ?? undefined;
    } while (pageToken);
  }

  async download(fileId: string): Promise<Body | undefined> {
    const request = () =>
      this.#drive.files.get({ fileId, alt: 'media', ...SHARED_DRIVES }, { responseType: 'stream', ...ONCE });
    return (await send(request).catch(unlessMissing))?.data;
  }

  /** Makes an empty file, and gives its id. */
  async create(name: string, description: string): Promise<string> {
    const requestBody = { name, description, parents: [this.#folderId] };
    const { data } = await send(() => this.#drive.files.create({ requestBody, fields: 'id', ...SHARED_DRIVES }, ONCE));
    return data.id!;
  }

  /** A stream cannot be read again, so it gets one try. */
  upload(fileId: string, body: Body): Promise<void> {
    return isWhole(body) ? send(() => this.#uploadOnce(fileId, body)) : this.#uploadOnce(fileId, body);
  }

  async #uploadOnce(fileId: string, body: Body): Promise<void> {
    const controller = new AbortController();
    // The SDK does not notice a body that fails.
    const stream = Readable.from(chunksOf(body), { objectMode: false }).on('error', (error) => controller.abort(error));
    const media = { mimeType: 'application/octet-stream', body: stream };
    // The SDK sends an upload to Google, whatever the client's `rootUrl`, unless the call repeats it.
    const options = { rootUrl: this.#drive.context?._options.rootUrl, signal: controller.signal, ...ONCE };
    await this.#drive.files.update({ fileId, media, ...SHARED_DRIVES }, options);
  }

  async rename(fileId: string, name: string): Promise<void> {
    await this.#update(fileId, { name });
    this.#recent.noteNamed(fileId, name);
  }

  async #update(fileId: string, requestBody: drive_v3.Schema$File): Promise<void> {
    await send(() => this.#drive.files.update({ fileId, requestBody, ...SHARED_DRIVES }, ONCE));
  }

  /** On a shared drive only an organizer may delete, while a content manager may trash. */
  async remove(fileId: string): Promise<void> {
    try {
      await send(() => this.#drive.files.delete({ fileId, ...SHARED_DRIVES }, ONCE));
    } catch (error) {
      // A 404 may be a refusal too, and a file that is wrongly taken for gone would still be served.
      const mayBeRefusal = statusOf(error) === NOT_FOUND || (statusOf(error) === FORBIDDEN && !isThrottled(error));
      if (!mayBeRefusal) throw error;
      await this.#update(fileId, { trashed: true }).catch(unlessMissing);
    }
    this.#recent.noteRemoved(fileId);
  }
}
