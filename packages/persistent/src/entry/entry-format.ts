// Formats 1 to 3, as docs/insides/entry-format.md gives them. Whatever changes here needs a new version, beside these.
import { concat, type Bytes } from './bytes';
import { jsonPayload, type Payload } from './codec';
import type { Names } from './location';

export const MAGIC = 'MKIT';
export const HEADER_BYTES = 54;
export const FRAME_HEAD_BYTES = 5;
export const CHECKSUM_BYTES = 16;

/** What an entry holds: a value, a web stream, a Node stream of objects, of Buffers or of text in an encoding, and so on. */
const SHAPES = [
  'value',
  'web',
  'objects',
  'buffers',
  'utf8',
  'utf16le',
  'latin1',
  'ascii',
  'base64',
  'base64url',
  'hex',
  // From here on, format 2 only.
  'iterable',
  'response',
] as const;
export type Shape = (typeof SHAPES)[number];

/** All of a `Response` but its body. */
export interface ResponseHead {
  readonly status: number;
  readonly statusText: string;
  readonly headers: [name: string, value: string][];
  readonly url: string;
  readonly redirected: boolean;
  readonly type: string;
  readonly hasBody: boolean;
}

export interface StoredFile {
  /** Without a `base`, it is absolute, or relative to the package's folder as in format 2. */
  readonly path: string;
  /** What `path` starts from: the project's root, or the working folder. */
  readonly base?: 'root' | 'cwd';
  /** With the base `root`: the same file from the working folder, where that differs from `path`. */
  readonly fromCwd?: string;
  /** The same file from the root around the main script, or `null` if the file is not under that root. */
  readonly fromScript?: string | null;
  /** With the base `root`: the file's own path, if a call in another checkout might read that very file. */
  readonly absolute?: string;
  readonly deep?: boolean;
  readonly content: string;
  readonly stamp?: string;
}

export type StoredTag = [name: string, generation: string | null];

/** A call to another persisted function, which has an entry of its own. */
export interface StoredCall {
  /** Its place in `functions`. */
  readonly function: number;
  /** The last segment of its key. */
  readonly key: string;
  readonly digest: string;
  /** The hash of the value that it gave. */
  readonly value: string;
  /** Set if the call can be repeated without its reader: the call has no arguments, or its entry keeps them. */
  readonly arguments?: 'none' | 'kept' | undefined;
  /** Indexes into `tags`. While all these tags are current, so is the value, and the call's entry need not be read. */
  readonly tags?: number[] | undefined;
  /** A folder that the call's arguments name. In another checkout, the reader would have made a different call. */
  readonly place?: string | undefined;
}

/** A call's arguments: the type of a payload, and its text. */
export type StoredArguments = [type: number, text: string];

/** What a result was computed from. */
export interface Dependencies {
  /** What the function tracked when it stored the entry. A function that tracks anything else cannot use the entry. */
  readonly follows: 'tags' | 'group' | 'group and tags';
  /** An entry with a `null` generation is never served. It tells the next run which tags to look at beforehand. */
  readonly tags: StoredTag[];
  readonly files: StoredFile[];
  /** When the first of the results that it read expires. */
  readonly expiresAt?: number;
  readonly references?: References;
  /** The checkout that the value names. In another checkout, the function would have returned other paths. */
  readonly place?: string;
}

/** The persisted calls that a result was computed from. */
export interface References {
  readonly functions: Names[];
  /** In the order of reading. */
  readonly calls: StoredCall[];
  /** How many of the first `tags` are the result's own. The remaining tags were copied from its calls. */
  readonly ownTags: number;
  /** The length of the longest chain of references that begins here. */
  readonly depth: number;
}

export const isVouchedFor = (tags: readonly StoredTag[]): boolean =>
  tags.every(([, generation]) => generation !== null);

/** Whether an entry has no result, and is there to tell the next run its tags. */
export const isHint = ({ dependencies }: Pick<Age, 'dependencies'>): boolean =>
  !!dependencies && !isVouchedFor(dependencies.tags);

/** What formats 2 and 3 tell in a frame of its own, before the result. */
export interface Details {
  readonly response?: ResponseHead | undefined;
  readonly dependencies?: Dependencies | undefined;
  readonly arguments?: StoredArguments | undefined;
}

/** When a result came to be, and how long it is fresh. */
export interface Age {
  /** By the wall clock, the only one that processes share. */
  readonly createdAt: number;
  /** The `maxAge` that it was stored with. */
  readonly life: number;
  readonly dependencies?: Dependencies | undefined;
  readonly arguments?: StoredArguments | undefined;
}

/** When a result stops being fresh. */
export const endOf = ({ createdAt, life, dependencies }: Age): number =>
  Math.min(createdAt + life, dependencies?.expiresAt ?? Infinity);

export interface Header extends Age, Details {
  readonly shape: Shape;
  readonly digest: string;
}

/** An entry is written in the earliest format that can hold it, so that an earlier release can read it. */
function versionFor({ shape, dependencies, arguments: args }: Header): number {
  if (args || dependencies?.references || dependencies?.files.length) return 3;
  return dependencies || SHAPES.indexOf(shape) >= SHAPES.indexOf('iterable') ? 2 : 1;
}

/** Where the fields of the header begin, after the magic letters. */
const AT = { version: 4, shape: 5, createdAt: 6, life: 14, digest: 22 };

const numbersIn = (array: Uint8Array) => new DataView(array.buffer, array.byteOffset, array.length);

// A hit reads its numbers without `numbersIn`, as a new `DataView` costs it about a microsecond.
const scratch = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(8));

const uint32At = (array: Uint8Array, at: number): number =>
  array[at]! * 2 ** 24 + ((array[at + 1]! << 16) | (array[at + 2]! << 8) | array[at + 3]!);

function float64At(array: Uint8Array, at: number): number {
  scratch.setUint32(0, uint32At(array, at));
  scratch.setUint32(4, uint32At(array, at + 4));
  return scratch.getFloat64(0);
}

function writeHeader(bytes: Bytes, header: Header): Uint8Array {
  const head = bytes.allocate(HEADER_BYTES);
  const numbers = numbersIn(head);
  head.set(bytes.fromText(MAGIC, 'utf8'));
  numbers.setUint8(AT.version, versionFor(header));
  numbers.setUint8(AT.shape, SHAPES.indexOf(header.shape));
  numbers.setFloat64(AT.createdAt, header.createdAt);
  numbers.setFloat64(AT.life, header.life);
  head.set(bytes.fromText(header.digest, 'hex'), AT.digest);
  return head;
}

/** The header without its details, and whether those follow. */
export function readHeader(bytes: Bytes, head: Uint8Array): (Header & { hasDetails: boolean }) | undefined {
  const version = head[AT.version];
  const shape = SHAPES[head[AT.shape]!];
  const magic = String.fromCharCode(head[0]!, head[1]!, head[2]!, head[3]!);
  if (magic !== MAGIC || (version !== 1 && version !== 2 && version !== 3) || !shape) return;
  return {
    shape,
    createdAt: float64At(head, AT.createdAt),
    life: float64At(head, AT.life),
    digest: bytes.toText(head, 'hex', AT.digest, HEADER_BYTES),
    hasDetails: version > 1,
  };
}

/** The length of the payload of the frame that begins at `offset`. */
export const payloadLengthAt = (array: Uint8Array, offset: number): number => uint32At(array, offset + 1);

/** A checksum covers its frame and what lies just before, the last checksum or the header, so frames cannot be mixed. */
const checksumOf = (bytes: Bytes, covered: Uint8Array): string =>
  bytes.hash('sha256', covered).slice(0, 2 * CHECKSUM_BYTES);

/** Whether the bytes before `end` have the checksum that follows them. */
export const isIntact = (bytes: Bytes, array: Uint8Array, end: number): boolean =>
  checksumOf(bytes, array.subarray(0, end)) === bytes.toText(array, 'hex', end, end + CHECKSUM_BYTES);

/** Gives a function that turns each payload in turn into the entry's next bytes. */
export function createFramer(bytes: Bytes, header: Header): (payload: Payload) => Uint8Array {
  let before = writeHeader(bytes, header);

  function frame({ type, bytes: payload }: Payload): Uint8Array {
    const lead = before.length;
    const end = lead + FRAME_HEAD_BYTES + payload.length;
    const framed = bytes.allocate(end + CHECKSUM_BYTES);
    framed.set(before);
    framed[lead] = type;
    numbersIn(framed).setUint32(lead + 1, payload.length);
    framed.set(payload, lead + FRAME_HEAD_BYTES);
    before = bytes.fromText(checksumOf(bytes, framed.subarray(0, end)), 'hex');
    framed.set(before, end);
    return lead === HEADER_BYTES ? framed : framed.subarray(lead);
  }

  return (payload) => {
    if (before.length !== HEADER_BYTES || versionFor(header) === 1) return frame(payload);
    const details: Details = {
      response: header.response,
      dependencies: header.dependencies,
      arguments: header.arguments,
    };
    return concat(bytes, [frame(jsonPayload(bytes, details)), frame(payload)]);
  };
}
