import stringify from 'fast-json-stable-stringify';
import { classNameOf, isPlainArray, isPlainObject, tagOf } from './shapes';
import { Walk, type Step } from './walk';

/**
 * The text of a value, or `undefined` for plain JSON data, which is left to the library. Every text made
 * here has a bare word that JSON lacks, so no plain data can have it. Stored entries are found by these
 * texts: they must never change.
 */
type Text = string | undefined;

/**
 * A string that is equal exactly for structurally equal arguments, whatever the order of their properties.
 * Throws a `TypeError` for a function, a symbol or an instance without `toJSON`.
 */
export function stableKey(...args: readonly unknown[]): string {
  return write(args, new Walk()) ?? stringify(args);
}

function write(value: unknown, walk: Walk): Text {
  walk.count(typeof value === 'string' ? value.length : 0);
  switch (typeof value) {
    case 'string':
    case 'boolean':
      return undefined;
    case 'number':
      return Number.isFinite(value) ? undefined : String(value);
    case 'undefined':
      return 'undefined';
    case 'bigint':
      return `${value}n`;
    case 'object':
      break;
    default:
      walk.fail(`is a ${typeof value}, which has no structure to read`);
  }
  if (value === null) return undefined;
  const levelsUp = walk.levelsUpTo(value);
  if (levelsUp !== undefined) return `Cycle(${levelsUp})`;
  walk.enter(value);
  const text = isPlainArray(value)
    ? writeArray(value, walk)
    : isPlainObject(value) && typeof value.toJSON !== 'function'
      ? writeProperties(value, Object.keys(value), walk)
      : (writeBuiltIn(value, walk) ?? writeInstance(value, walk));
  walk.leave(value);
  return text;
}

function writeAt(step: Step, value: unknown, walk: Walk): Text {
  walk.path.push(step);
  const text = write(value, walk);
  walk.path.pop();
  return text;
}

const spell = (step: Step, value: unknown, walk: Walk) => writeAt(step, value, walk) ?? stringify(value);

function writeArray(array: unknown[], walk: Walk): Text {
  const texts: Text[] = [];
  let elements = 0;
  for (let i = 0; i < array.length; i++) {
    if (i in array) {
      elements++;
      texts.push(writeAt(i, array[i], walk));
    } else {
      walk.count(0, true);
      texts.push('hole');
    }
  }
  // Indexes come first among an array's keys. What follows them is such as a match's `groups`.
  const names = Object.keys(array).slice(elements);
  const properties = writeProperties(array as object as Record<string, unknown>, names, walk, names.length > 0);
  if (properties === undefined && texts.every((text) => text === undefined)) return undefined;
  const list = `[${texts.map((text, i) => text ?? stringify(array[i])).join()}]`;
  return properties ? `Array(${list},${properties})` : list;
}

function writeProperties(object: Record<string, unknown>, names: string[], walk: Walk, always = false): Text {
  for (const symbol of Object.getOwnPropertySymbols(object)) {
    if (!Object.prototype.propertyIsEnumerable.call(object, symbol)) continue;
    walk.path.push([`[${String(symbol)}]`]);
    walk.fail('has a symbol for a name, which has no structure to read');
  }
  const texts: Text[] = [];
  for (const name of names.sort()) {
    walk.count(name.length);
    texts.push(writeAt(name, object[name], walk));
  }
  if (!always && texts.every((text) => text === undefined)) return undefined;
  return `{${names.map((name, i) => `${JSON.stringify(name)}:${texts[i] ?? stringify(object[name])}`).join()}}`;
}

function writeBuiltIn(value: object, walk: Walk): Text {
  const name = classNameOf(value);
  const tag = tagOf(value);
  if (name !== tag && !(name === 'Buffer' && tag === 'Uint8Array')) return undefined;
  const leaf = (content: string) => {
    walk.count(content.length);
    return `${name}(${content})`;
  };
  switch (tag) {
    case 'Date':
      return leaf(String((value as Date).getTime()));
    case 'RegExp':
    case 'URL':
    case 'URLSearchParams':
      return leaf(JSON.stringify(String(value)));
    case 'Set':
      return `Set(${[...(value as Set<unknown>)]
        .map((member, i) => spell([`.values()[${i}]`], member, walk))
        .sort()
        .join()})`;
    case 'Map': {
      const pairs = [...(value as Map<unknown, unknown>)].map(
        ([key, item], i) => `${spell([`.keys()[${i}]`], key, walk)}:${spell([`.values()[${i}]`], item, walk)}`,
      );
      return `Map(${pairs.sort().join()})`;
    }
    case 'ArrayBuffer':
      return leaf(new Uint8Array(value as ArrayBuffer).join());
    case 'DataView': {
      const { buffer, byteOffset, byteLength } = value as DataView;
      return leaf(new Uint8Array(buffer, byteOffset, byteLength).join());
    }
    default:
      return ArrayBuffer.isView(value) ? leaf((value as Uint8Array).join()) : undefined;
  }
}

function writeInstance(value: { toJSON?: unknown }, walk: Walk): string {
  const name = classNameOf(value);
  if (typeof value.toJSON !== 'function') {
    walk.fail(`is an instance of ${name || 'a class'} without toJSON, which has no structure to read`);
  }
  const data: unknown = value.toJSON();
  if (data === value) walk.fail('has a toJSON that returns the object itself');
  return `Instance(${JSON.stringify(name)},${spell(['.toJSON()'], data, walk)})`;
}
