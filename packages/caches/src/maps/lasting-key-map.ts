import { KeyMap } from './key-map';

/** A `WeakMap` stalls at two million objects. */
const MOST_OBJECTS = 65_536;

/**
 * A `KeyMap` for keys that stay, and that the caller keeps alive. Its objects are in a `WeakMap`, which finds one in
 * three quarters of a `Map`'s time, but is five times as slow where keys come and go.
 */
export class LastingKeyMap<V> extends KeyMap<V> {
  #objects: WeakMap<object, V> | undefined;

  override get(key: unknown): V | undefined {
    return (typeof key === 'object' ? this.#objects?.get(key!) : undefined) ?? super.get(key);
  }

  override set(key: unknown, value: V, replaced?: V): void {
    if (replaced !== undefined) this.delete(key, false);
    if (typeof key !== 'object' || key === null || this.size >= MOST_OBJECTS) return super.set(key, value);
    (this.#objects ??= new WeakMap()).set(key, value);
    this.size++;
  }

  override delete(key: unknown, mayReturn?: boolean): void {
    if (this.#objects?.delete(key as object)) this.size--;
    else super.delete(key, mayReturn);
  }

  override clear(): void {
    super.clear();
    this.#objects = undefined;
  }
}
