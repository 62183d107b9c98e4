import { isLongString, LongStringMap } from './long-string-map';

/** A `Map` this small is rebuilt so often that deleted keys do not pile up in it. */
const SMALL_MAP = 256;

const MOST_INDEXES = 1024;
/** How many places of an array may stay empty. */
const SLACK = 16;
/** Beyond the end of any array. */
const NO_PLACE = 1e9;

/** The place in an array for a flag or a small index. */
function placeOf(key: unknown): number {
  if (typeof key === 'boolean') return +key;
  return typeof key === 'number' && key >>> 0 === key && key < MOST_INDEXES ? (key >>> 0) + 2 : NO_PLACE;
}

/** A `Map` for one argument, without the cases in which V8's own is slow. No value may be `undefined`. */
export class KeyMap<V> {
  size = 0;
  #main: Map<unknown, V> | undefined;
  /** Flags and small indexes need no hashing. That halves the time of a recursion over two indexes. */
  #places: (V | undefined)[] | undefined;
  #longStrings: LongStringMap<V> | undefined;
  /**
   * Each deletion leaves a gap in its hash bucket until the `Map` is rebuilt, so a key that comes and goes in a large
   * one gets slower each time. After such a deletion, new keys wait here until there are enough of them.
   */
  #waiting: Map<unknown, V> | undefined;

  get(key: unknown): V | undefined {
    const placed = typeof key === 'string' || typeof key === 'object' ? undefined : this.#places?.[placeOf(key)];
    return placed ?? this.#main?.get(key) ?? this.#waiting?.get(key) ?? this.#longStrings?.get(key);
  }

  /** If the key is there already, the caller must give the value that is `replaced`. That spares a look-up. */
  set(key: unknown, value: V, replaced?: V): void {
    if (replaced !== undefined) this.delete(key, false);
    const place = placeOf(key);
    if (place < this.size + SLACK) (this.#places ??= [undefined, undefined])[place] = value;
    else if (isLongString(key)) (this.#longStrings ??= new LongStringMap()).set(key, value);
    else (this.#waiting ?? (this.#main ??= new Map())).set(key, value);
    this.size++;
    if (this.#waiting?.size !== SMALL_MAP) return;
    for (const [key, value] of this.#waiting) (this.#main ??= new Map()).set(key, value);
    this.#waiting = undefined;
  }

  /** Removes a key that is there. Unlike one that was evicted, it `mayReturn` at once, again and again. */
  delete(key: unknown, mayReturn = true): void {
    if (--this.size > SMALL_MAP && mayReturn) this.#waiting ??= new Map();
    if (this.#main?.delete(key) || this.#waiting?.delete(key)) return;
    if (typeof key === 'string') this.#longStrings!.delete(key);
    else this.#places![placeOf(key)] = undefined;
  }

  clear(): void {
    this.size = 0;
    this.#main = this.#places = this.#longStrings = this.#waiting = undefined;
  }
}
