// Arguments are remembered as 53-bit hashes, so that none is kept alive. A collision can only skew a count.
import { createIdentities } from '@memokit/caches';
import { isObject, type Args } from '@memokit/core';
import { classNameOf, isPlainArray, isPlainObject } from '@memokit/keys';

const MAX_VALUES = 100_000;
const MAX_DEPTH = 200;

export function hashOf(text: string): number {
  // In a `vm` context, such as Jest's, reading a global for each character is most of the time.
  const { imul } = Math;
  let [high, low] = [0x243f6a88, 0x13198a2e];
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    high = imul(high ^ code, 0x85ebca6b);
    low = imul(low + code, 0xc2b2ae35) ^ (high >>> 13);
    high ^= low >>> 15;
  }
  return (high >>> 11) * 2 ** 32 + (low >>> 0);
}

/** Under symbols, an instance keeps its workings, such as an async id, and a plain object keeps data. */
const namesOf = (value: object): (string | symbol)[] => [
  ...Object.keys(value).sort(),
  ...(isPlainObject(value) ? Object.getOwnPropertySymbols(value) : []).filter((symbol) =>
    Object.prototype.propertyIsEnumerable.call(value, symbol),
  ),
];

export type Fingerprints = ReturnType<typeof createFingerprints>;

export function createFingerprints() {
  let identities = 0;
  const idOf = createIdentities(() => identities++);

  function identityOf(value: unknown): number {
    const hasId = isObject(value) || (typeof value === 'symbol' && Symbol.keyFor(value) === undefined);
    return hashOf(hasId ? `#${idOf(value as object)}` : `${typeof value} ${String(value)}`);
  }

  /**
   * A hash of what a value holds, for which no getter and no `toJSON` is run. What has no structure to read, or
   * lies past the limits, counts by its identity and `onOpaque` hears of it; without that, by what can be seen.
   */
  function structureOf(root: unknown, onOpaque?: () => void): number {
    const ancestors: object[] = [];
    let values = 0;
    const opaque = (value: object) => (onOpaque ? (onOpaque(), identityOf(value)) : 0);

    const propertiesOf = (value: object) =>
      namesOf(value).map((name) => {
        const property = Object.getOwnPropertyDescriptor(value, name)!;
        const label = typeof name === 'string' ? hashOf(name) : visit(name);
        return `${label}:${'value' in property ? visit(property.value) : opaque(value)}`;
      });

    function contentOf(value: object, name: string): unknown {
      const length = ArrayBuffer.isView(value) ? value.byteLength : Array.isArray(value) ? value.length : 0;
      if (length > MAX_VALUES) return `${length} ${opaque(value)}`;
      if (isPlainArray(value)) return Array.from(value, visit);
      if (isPlainObject(value)) return propertiesOf(value);
      if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength).join();
      if (name === 'Date') return (value as Date).getTime();
      if (name === 'RegExp' || name === 'URL' || name === 'URLSearchParams') return value;
      if (name === 'Map' || name === 'Set') return Array.from(value as Iterable<unknown>, visit).sort();
      return onOpaque ? opaque(value) : propertiesOf(value);
    }

    function visit(value: unknown): number {
      values++;
      if (typeof value === 'symbol') return onOpaque ? opaque(value as never) : hashOf(String(value));
      if (!isObject(value)) return identityOf(value);
      if (values > MAX_VALUES || ancestors.length > MAX_DEPTH) return opaque(value);
      if (ancestors.includes(value)) return ancestors.length - ancestors.indexOf(value);
      ancestors.push(value);
      try {
        const name = isPlainObject(value) ? 'Object' : classNameOf(value);
        return hashOf(`${name}(${contentOf(value, name)})`);
      } catch {
        // Such as a revoked proxy, which the function may never touch.
        return opaque(value);
      } finally {
        ancestors.pop();
      }
    }

    return visit(root);
  }

  return { identityOf, structureOf, identitiesOf: (list: Args) => list.map(identityOf) };
}

export const combine = (hashes: number[]) => (hashes.length === 1 ? hashes[0]! : hashOf(hashes.join()));
