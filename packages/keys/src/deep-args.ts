import { same, type Args } from '@memokit/core';
import { addedTo, builtInNameOf, bytesOf, kindOf, textOf, type Kind } from './built-ins';
import { hasHiddenState } from './hidden-state';
import { stateOf } from './libraries/index';
import { isMobxSymbol } from './libraries/mobx';
import { isPlainArray, isPlainData } from './shapes';
import type { TypedArray } from './typed-arrays';
import { MAX_DEPTH } from './walk';

type Collection = Map<unknown, unknown> | Set<unknown>;

const namesOf = (value: object) => Reflect.ownKeys(value).filter((name) => !isMobxSymbol(name));

/** An array without holes or added properties, which can be compared without a string for each index. */
const isList = (value: object): value is unknown[] =>
  isPlainArray(value) &&
  !value.includes(undefined) &&
  Object.values(value).length === value.length &&
  Object.getOwnPropertySymbols(value).length === 0;

function sameElements(a: TypedArray, b: TypedArray): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (!same(a[i], b[i])) return false;
  return true;
}

/** A verdict is kept if it took this many objects. To keep every one would cost more than to repeat the small ones. */
const WORTH_KEEPING = 64;
/** Pairing objects that come in another order is quadratic. Past this many wrong pairs, a miss is likely cheaper. */
const MAX_WRONG_PAIRS = 262_144;

class Comparison {
  readonly #ancestors = new Set<object>();
  /** Without these, a shared part is compared once for each path to it, and paths can double at every level. */
  readonly #verdicts = new Map<object, Map<object, boolean>>();
  #objectsCompared = 0;
  #wrongPairs = 0;

  equal(a: unknown, b: unknown): boolean {
    if (same(a, b)) return true;
    if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return false;
    if (Object.getPrototypeOf(a) !== Object.getPrototypeOf(b)) return false;
    const verdict = this.#verdicts.get(a)?.get(b);
    if (verdict !== undefined) return verdict;
    // A throw ends the whole comparison, where `false` would have each set on the way try its other members.
    if (this.#ancestors.has(a) || this.#ancestors.size > MAX_DEPTH) throw new RangeError('No end is in sight');
    const before = this.#objectsCompared++;
    this.#ancestors.add(a);
    const isEqual = this.#objects(a, b);
    this.#ancestors.delete(a);
    if (this.#objectsCompared - before >= WORTH_KEEPING) this.#keep(a, b, isEqual);
    return isEqual;
  }

  #keep(a: object, b: object, verdict: boolean): void {
    const verdicts = this.#verdicts.get(a) ?? new Map<object, boolean>();
    this.#verdicts.set(a, verdicts.set(b, verdict));
  }

  #objects(a: object, b: object): boolean {
    if (isList(a) && isList(b)) return a.length === b.length && a.every((item, i) => this.equal(item, b[i]));
    if (isPlainArray(a) || isPlainData(a)) return this.#properties(a, b);
    const kind = kindOf(a);
    if (kind && builtInNameOf(a)) return this.#builtIns(a, b, kind);
    const state = stateOf(a);
    if (state !== undefined) return this.equal(state, stateOf(b));
    if (hasHiddenState(a, kind !== undefined)) return false;
    return kind ? this.#builtIns(a, b, kind) : this.#properties(a, b);
  }

  #properties(a: object, b: object): boolean {
    const names = namesOf(a);
    return (
      names.length === namesOf(b).length &&
      names.every((name) => Object.hasOwn(b, name) && this.equal(Reflect.get(a, name), Reflect.get(b, name)))
    );
  }

  #builtIns(a: object, b: object, kind: Kind): boolean {
    return this.#contents(a, b, kind) && this.#properties(addedTo(a, kind), addedTo(b, kind));
  }

  #contents(a: object, b: object, kind: Kind): boolean {
    switch (kind) {
      case 'Array':
        return this.#properties(a, b);
      case 'Map':
      case 'Set':
        return this.#collections(a as Collection, b as Collection);
      case 'ArrayBuffer':
      case 'DataView':
        return sameElements(bytesOf(a as DataView), bytesOf(b as DataView));
      case 'TypedArray':
        return sameElements(a as TypedArray, b as TypedArray);
      default:
        return textOf(a, kind) === textOf(b, kind);
    }
  }

  /** Pairs each entry with one of its own, in any order: first by its very key, then with any that is left. */
  #collections(a: Collection, b: Collection): boolean {
    if (a.size !== b.size) return false;
    const unpaired = new Map(b.entries());
    for (const [key, value] of a.entries()) {
      if (unpaired.has(key) && this.equal(value, unpaired.get(key))) unpaired.delete(key);
      else if (typeof key !== 'object' || !this.#pairOff(key, value, unpaired)) return false;
    }
    return true;
  }

  #pairOff(key: unknown, value: unknown, unpaired: Map<unknown, unknown>): boolean {
    for (const [otherKey, otherValue] of unpaired) {
      // A set gives each member as both key and value, and comparing it twice would double the work at each level.
      const isMember = key === value && otherKey === otherValue;
      if (this.equal(key, otherKey) && (isMember || this.equal(value, otherValue))) return unpaired.delete(otherKey);
      if (++this.#wrongPairs > MAX_WRONG_PAIRS) throw new RangeError('Too many members are out of order');
    }
    return false;
  }
}

/** An `equals` that compares at any depth. What it cannot see to be equal, or cannot read at all, is different. */
export function deepArgs(newArgs: Args, storedArgs: Args): boolean {
  if (newArgs.length !== storedArgs.length) return false;
  const comparison = new Comparison();
  try {
    return newArgs.every((arg, i) => comparison.equal(arg, storedArgs[i]));
  } catch {
    // A cycle, a finished draft or a getter that throws: the function may never touch it.
    return false;
  }
}
