// Immutable.js. The JSON of a list, a stack or a set is whole. That of a map is an object, whose keys are strings.
import { isMarked, type Facts } from './facts';

interface Collection<Item> extends Iterable<Item> {
  /** Unknown for some lazy sequences, which may have no end. */
  size?: number;
}

const is = (kind: string, value: object) => `@@__IMMUTABLE_${kind}__@@` in value;

/** A sequence that is known to be endless is left to its `toJSON`, which throws. */
export const isFiniteMap = (value: object): value is Collection<[unknown, unknown]> =>
  is('KEYED', value) && Reflect.get(value, 'size') !== Infinity;
/** Not every sequence has the mark, though each gives its entries in an order. */
export const isOrdered = (value: object): boolean => is('ORDERED', value) || is('SEQ', value);
export const isFiniteCollection = (value: object): value is Collection<unknown> =>
  is('RECORD', value) || (is('ITERABLE', value) && Number.isFinite(Reflect.get(value, 'size')));

/** How keys of other types read as strings: words of the language, numbers, ids, and objects, lists, dates or URLs. */
const LIKE_ANOTHER_TYPE = /^(true|false|null|undefined|NaN|-?Infinity|[\da-f]{24}|)$|^-?\d|[[{,:]/;
/** Names that the library leaves out of JSON. */
const DROPPED = ['__proto__', 'constructor'];

/** Whether a map's JSON stands for that map alone. */
export function hasWholeJson(map: Collection<[unknown, unknown]>): boolean {
  const entries = Array.from(map);
  if (isOrdered(map) && entries.length > 1) return false;
  return entries.every(([key]) => typeof key === 'string' && !LIKE_ANOTHER_TYPE.test(key) && !DROPPED.includes(key));
}

/** The classes that `Record()` makes all have one name. A class that extends one of them has its own. */
export function recordFacts(value: object): Facts | undefined {
  if (!is('RECORD', value) || !Object.hasOwn(Object.getPrototypeOf(value), '_keys')) return;
  return { record: isMarked<{ _name?: string }>(value, '_name') ? value._name : undefined };
}
