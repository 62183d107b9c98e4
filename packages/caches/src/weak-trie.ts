import { isObject, type Args, type Stored } from '@memokit/core';
import { addNode, getNode, removeNode, type ArgumentTrie } from './argument-trie';
import { emptyNode, nodeOf } from './node';

export type Level = WeakMap<object, unknown>;

/** The value at the end of a path of nested WeakMaps. It lives only while every object on the path does. */
export function readPath(root: Level | undefined, path: Args): unknown {
  let slot: unknown = root;
  for (let i = 0; slot !== undefined && i < path.length; i++) slot = (slot as Level).get(path[i] as object);
  return slot;
}

/** Puts a value at the end of a path of one or more objects. */
export function writePath<T>(root: Level, path: readonly object[], value: T): T {
  let level = root;
  for (let i = 0; i < path.length - 1; i++) {
    let next = level.get(path[i]!) as Level | undefined;
    if (!next) level.set(path[i]!, (next = new WeakMap()));
    level = next;
  }
  level.set(path[path.length - 1]!, value);
  return value;
}

/**
 * Finds entries by keys whose objects stay collectable. A key's objects are walked first, wherever they
 * stand, so that its primitives hang under them and go with them.
 */
export class WeakTrie {
  /** The entries whose keys are all objects, by the key's length. */
  readonly objectRoots: Level[] = [];
  /** By the number of objects in a key: the paths to a trie of the keys that have just those objects. */
  private readonly mixedRoots: Level[] = [];
  private readonly primitives: ArgumentTrie = [];

  get(key: Args): Stored | undefined {
    // A WeakMap has nothing under a primitive, so the common case needs no look at the types.
    return (readPath(this.objectRoots[key.length], key) as Stored | undefined) ?? this.getMixed(key);
  }

  set(key: Args, entry: Stored): void {
    const objects = key.filter(isObject);
    const count = objects.length;
    if (count > 0 && count === key.length) {
      writePath((this.objectRoots[count] ??= new WeakMap()), objects, entry);
      return;
    }
    const trie =
      this.trieFor(objects) ?? writePath<ArgumentTrie>((this.mixedRoots[count] ??= new WeakMap()), objects, []);
    if (getNode(trie, key)) removeNode(trie, key);
    addNode(trie, key, nodeOf({ value: entry.value, owner: entry.owner, key, args: undefined }, emptyNode()));
  }

  delete(key: Args): void {
    const level = readPath(this.objectRoots[key.length], key.slice(0, -1)) as Level | undefined;
    if (level?.delete(key[key.length - 1] as object)) return;
    if (this.getMixed(key)) removeNode(this.trieFor(key.filter(isObject))!, key);
  }

  private getMixed(key: Args): Stored | undefined {
    const trie = this.trieFor(key.filter(isObject));
    return trie && getNode(trie, key);
  }

  private trieFor(objects: Args): ArgumentTrie | undefined {
    if (objects.length === 0) return this.primitives;
    return readPath(this.mixedRoots[objects.length], objects) as ArgumentTrie | undefined;
  }
}
