// Values as text: JSON if that restores the value exactly, and otherwise devalue's format.
import { isObject } from '@memokit/core';
import { classNameOf, isFakeDate, isIndex, isPlainArray, isPlainObject, tagOf } from '@memokit/keys';
import { parse, stringify } from 'devalue';
import type { Bytes } from './bytes';

const ERRORS = { Error, EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError };

/** Whether JSON gives back just this value. It parses several times as fast as devalue does. */
export function isJson(value: unknown, seen = new Set<object>()): boolean {
  if (typeof value === 'number') return Number.isFinite(value) && !Object.is(value, -0);
  if (!isObject(value)) return value === null || typeof value === 'string' || typeof value === 'boolean';
  if (seen.has(value) || Object.getOwnPropertySymbols(value).length > 0 || 'toJSON' in value) return false;
  seen.add(value);
  const isArray = isPlainArray(value);
  // Before the members are listed, as a typed array may have millions.
  if (!isArray && !(isPlainObject(value) && Object.getPrototypeOf(value) !== null)) return false;
  const members = Object.values(value);
  if (isArray && (members.length !== value.length || hasNamedProperties(value))) return false;
  return members.every((member) => isJson(member, seen));
}

/** Indexes come first among an array's keys. */
const hasNamedProperties = (array: unknown[]) => !isIndex(Object.keys(array).at(-1) ?? '0');

/** Whether a built-in has properties that its contents do not account for. */
export function hasOwnProperties(bytes: Bytes, value: object): boolean {
  if (Array.isArray(value)) return hasNamedProperties(value);
  if (isTypedArray(value)) return bytes.hasNamedProperties(value);
  return Object.keys(value).length > (tagOf(value) === 'String' ? String(value).length : 0);
}

const isTypedArray = (value: unknown): value is Uint8Array => ArrayBuffer.isView(value) && tagOf(value) !== 'DataView';

const VIEWS = [
  'Int8',
  'Uint8',
  'Uint8Clamped',
  'Int16',
  'Uint16',
  'Int32',
  'Uint32',
  'Float16',
  'Float32',
  'Float64',
  'BigInt64',
  'BigUint64',
]
  .map((kind) => `${kind}Array`)
  .concat('DataView');

/**
 * devalue would write a view's whole buffer. This reducer writes only the viewed bytes, under the name of the view's
 * class, so devalue reads them back as an ordinary view.
 */
function partOf(name: string) {
  return (value: unknown) => {
    if (!ArrayBuffer.isView(value) || value.byteLength === value.buffer.byteLength || classNameOf(value) !== name)
      return;
    return new Uint8Array(value.buffer, value.byteOffset, value.byteLength).slice().buffer;
  };
}

/** The tags of the built-ins that devalue can make again. */
const RESTORABLE =
  /^(Number|String|Boolean|BigInt|Date|RegExp|URL|URLSearchParams|Map|Set|\w*Array|ArrayBuffer|DataView|Temporal\.\w+)$/;

function isOfRestorableClass(bytes: Bytes, value: object, tag: string): boolean {
  const name = classNameOf(value);
  if (tag === 'Error') return Object.hasOwn(ERRORS, name);
  if (isFakeDate(name, tag)) return true;
  return RESTORABLE.test(tag) && name === (bytes.isBuffer(value) ? 'Buffer' : tag.split('.').at(-1));
}

/** A response that can be stored is read as a stream, and does not come here. */
const faultOfResponse = ({ status, type }: Response) =>
  status === 0
    ? `its type is "${type}", so its status and body cannot be read`
    : 'a Response must be the whole result, with its body unread and a status from 200 to 599';

const reducersFor = (bytes: Bytes) => ({
  /** Reduces nothing, but refuses, with the reason, what a hit would not give back: other classes, and a match's `groups`. */
  Refused(value: unknown): void {
    if (typeof value !== 'object' || value === null || isPlainObject(value)) return;
    const tag = tagOf(value);
    if (tag === 'Response' && classNameOf(value) === tag) throw new TypeError(faultOfResponse(value as Response));
    if (!isOfRestorableClass(bytes, value, tag)) {
      throw new TypeError('its class would be lost. Return plain data, or give a codec');
    }
    if (tag !== 'Error' && hasOwnProperties(bytes, value)) throw new TypeError('its own properties would be lost');
  },
  ...Object.fromEntries(VIEWS.map((name) => [name, partOf(name)])),
  Buffer: (value: unknown) => bytes.isBuffer(value) && [bytes.toText(value as Uint8Array, 'base64')],
  Error(value: unknown) {
    if (tagOf(value) !== 'Error' || !Object.hasOwn(ERRORS, classNameOf(value as Error))) return;
    const own = Object.getOwnPropertyNames(value).map((name) => [
      name,
      (value as Record<string, unknown>)[name],
      Object.prototype.propertyIsEnumerable.call(value, name),
    ]);
    return [classNameOf(value as Error), own];
  },
});

const reviversFor = (bytes: Bytes) => ({
  Buffer: ([base64]: [string]) => bytes.fromText(base64, 'base64'),
  Error([name, own]: [keyof typeof ERRORS, [string, unknown, boolean][]]) {
    const error = new ERRORS[name]();
    for (const [name, value, enumerable] of own)
      Object.defineProperty(error, name, { value, enumerable, writable: true, configurable: true });
    return error;
  },
});

export function createRichText(bytes: Bytes) {
  const [reducers, revivers] = [reducersFor(bytes), reviversFor(bytes)];
  const read = (text: string): unknown => parse(text, revivers);

  /** Throws for a value that cannot be written, or could not be read back. */
  function write(value: unknown): string {
    // devalue writes a lone surrogate as it is, which UTF-8 cannot hold.
    const text = stringify(value, reducers).replace(/\p{Surrogate}/gu, (half) => JSON.stringify(half).slice(1, -1));
    read(text);
    return text;
  }
  return { read, write };
}
