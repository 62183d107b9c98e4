type Numbers = Float64Array | Int32Array | Uint8Array;

/** A copy of a typed array with another length. What is new is `filler`. */
export function resized<T extends Numbers>(numbers: T, length: number, filler = 0): T {
  const copy = new (numbers.constructor as new (length: number) => T)(length);
  // A view moves a small array off the heap, which was a quarter of the time of a hundred async misses.
  copy.set(length < numbers.length ? numbers.subarray(0, length) : numbers);
  return copy.fill(filler, numbers.length) as T;
}
