const NONE = -1;

/** 2 ** 32 over the golden ratio, whose multiples lie far apart. */
const SPREADER = 0x9e3779b1;

export const isInt32 = (value: unknown): value is number => typeof value === 'number' && (value | 0) === value;

/**
 * The slots of keys that are one 32-bit integer: a hash table whose chains are columns. Against a `Map`, it halves the
 * time of a recursion on one number, and of an LRU that mostly misses.
 */
export class IntegerIndex {
  /** There are `2 ** bits` buckets. */
  #bits = 0;
  /** By bucket, the first slot of its chain. */
  #heads!: Int32Array;
  /** By slot, the next one in its chain. */
  #next!: Int32Array;
  #keys!: Int32Array;

  constructor(capacity: number) {
    this.resize(capacity);
  }

  get(key: number): number | undefined {
    let slot = this.#heads[this.#bucketOf(key)]!;
    while (slot !== NONE && this.#keys[slot] !== key) slot = this.#next[slot]!;
    return slot === NONE ? undefined : slot;
  }

  add(key: number, slot: number): void {
    const bucket = this.#bucketOf(key);
    this.#keys[slot] = key;
    this.#next[slot] = this.#heads[bucket]!;
    this.#heads[bucket] = slot;
  }

  remove(slot: number): void {
    let links = this.#heads;
    let at = this.#bucketOf(this.#keys[slot]!);
    while (links[at] !== slot) {
      at = links[at]!;
      links = this.#next;
    }
    links[at] = this.#next[slot]!;
  }

  resize(capacity: number): void {
    const heads = this.#heads ?? [];
    const next = this.#next;
    const keys = this.#keys;
    this.#bits = 32 - Math.clz32(capacity - 1);
    this.#heads = new Int32Array(1 << this.#bits).fill(NONE);
    this.#next = new Int32Array(capacity);
    this.#keys = new Int32Array(capacity);
    for (let slot of heads) for (; slot !== NONE; slot = next[slot]!) this.add(keys[slot]!, slot);
  }

  /** Consecutive keys get consecutive buckets. The bits above those shift the whole run to another place. */
  #bucketOf(key: number): number {
    const bits = this.#bits;
    return (key + (Math.imul(key >>> bits, SPREADER) >>> (32 - bits))) & ((1 << bits) - 1);
  }
}
