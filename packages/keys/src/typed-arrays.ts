// Reading a typed array of millions of elements without making a string for each.

export interface TypedArray extends ArrayLike<number | bigint> {
  join(): string;
  subarray(start?: number, end?: number): TypedArray;
}

const PIECE_LENGTH = 8192;
/** Up to this length, listing the indexes is as fast as asking Node. */
const SHORT = 32;
/** Past this length, listing the indexes takes tens of megabytes. */
const LONG = 1_048_576;

/** What `join()` gives. That holds a list of all elements meanwhile, of eight bytes or more for each. */
export function joinElements(array: TypedArray): string {
  if (array.length <= PIECE_LENGTH) return array.join();
  let text = array.subarray(0, PIECE_LENGTH).join();
  for (let start = PIECE_LENGTH; start < array.length; start += PIECE_LENGTH) {
    text += `,${array.subarray(start, start + PIECE_LENGTH).join()}`;
  }
  return text;
}

/**
 * The names of the properties that were added to an array. The language lists them only after every index, but
 * Node's comparison with a fresh view tells whether there are any. Without Node, a long array is taken to have none.
 */
export function namesBesideElements(array: TypedArray): string[] {
  if (array.length > SHORT) {
    const util = globalThis.process?.getBuiltinModule?.('node:util');
    const hasNone = util ? util.isDeepStrictEqual(array, array.subarray()) : array.length > LONG;
    if (hasNone) return [];
  }
  return Object.keys(array).slice(array.length);
}
