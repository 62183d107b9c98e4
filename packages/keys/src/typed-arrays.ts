// Reading a typed array of millions of elements without making a string for each.

export interface TypedArray extends ArrayLike<number | bigint> {
  join(): string;
  subarray(start?: number, end?: number): TypedArray;
}

const PIECE_LENGTH = 8192;
/** Up to this length, listing the indexes is as fast as asking first whether there is more. */
const SHORT = 32;
/** Past this length, even a list of the elements takes many megabytes. */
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
 * The names of the properties that were added to an array. The language lists them only after a string for every
 * index, so this first asks whether there are any. Node can tell by a comparison with a fresh view. Elsewhere it counts
 * the values, which is ten times as fast as listing the names in Chromium, and takes a long array to have none.
 */
export function namesBesideElements(array: TypedArray): string[] {
  if (array.length > SHORT) {
    const util = globalThis.process?.getBuiltinModule?.('node:util');
    const hasNone = util
      ? util.isDeepStrictEqual(array, array.subarray())
      : array.length > LONG || Object.values(array).length === array.length;
    if (hasNone) return [];
  }
  return Object.keys(array).slice(array.length);
}
