import { aBoolean, aSyncFunction, checkOptions, isObject, type Rule } from '@memokit/core';
import { KeyWriter, type Variant } from './key-writer';
import { classNameOf } from './shapes';

/** A class, even one whose constructor is private. */
// eslint-disable-next-line @typescript-eslint/no-unsafe-function-type -- a construct signature refuses those
interface Class extends Function {
  readonly prototype: object;
}

/** The options of `createStableKey`. */
export interface StableKeyOptions {
  /** Instances of these classes, or of subclasses, are keyed by their own enumerable fields. Default: none. */
  classes?: readonly Class[];
  /** Whether the order of properties, `Map` entries and `Set` members matters, as in a sort order. Default: `false`. */
  ordered?: boolean;
  /**
   * Called for each argument and each value nested in an argument. Return what the key should use instead, or the value
   * itself to keep it. Default: every value is kept.
   */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- as in JSON.stringify's replacer
  replace?: (value: any) => unknown;
}

const aListOfClasses: Rule = {
  takes: 'an array of classes',
  allows: (list: unknown) =>
    Array.isArray(list) && [...list].every((item) => typeof item === 'function' && isObject(item.prototype)),
};

/** Classes that share a name, as a minifier leaves them, are numbered in the order of the list. */
function nameInstancesOf(classes: readonly Class[]): Variant['listedNameOf'] {
  const listed = classes.map((Listed, i) => {
    const earlier = classes.slice(0, i).filter(({ name }) => name === Listed.name).length;
    return { Listed, name: earlier > 0 ? `${Listed.name}#${earlier + 1}` : Listed.name };
  });
  return (value) => {
    const own = listed.find(({ Listed }) => Listed.prototype === Object.getPrototypeOf(value));
    if (own) return own.name;
    const base = listed.find(({ Listed }) => value instanceof Listed);
    return base && `${classNameOf(value)} extends ${base.name}`;
  };
}

/**
 * Makes a variant of `stableKey` that accepts your classes, respects the order of properties, or replaces values.
 *
 * @example
 * const key = createStableKey({ ordered: true });
 * const columns = memoize((order: object) => Object.keys(order), { key });
 * columns({ name: 1, age: 1 }); // runs
 * columns({ name: 1, age: 1 }); // cached
 * columns({ age: 1, name: 1 }); // runs: the order differs
 */
export function createStableKey(options: StableKeyOptions = {}): (...args: readonly unknown[]) => string {
  const rules = { classes: aListOfClasses, ordered: aBoolean, replace: aSyncFunction };
  const { classes, ordered, replace } = checkOptions(options, rules);
  const variant: Variant = { listedNameOf: classes && nameInstancesOf(classes), ordered, replace };
  return (...args) => new KeyWriter(variant).write(args);
}
