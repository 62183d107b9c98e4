import { atOnce, isObject } from '@memokit/core';
import { addedTo, builtInNameOf, inheritedKindOf, kindOf, textOf, type Kind } from './built-ins';
import { quote } from './json-text';
import { layoutOf, sortedLayoutOf } from './layouts';
import { ownOffsetOf } from './libraries/dates';
import type { Facts } from './libraries/facts';
import { hasWholeJson, isFiniteMap, isOrdered } from './libraries/immutable';
import { factsOf } from './libraries/index';
import { classNameOf, isEnumerable, isPlainArray, isPlainData, tagOf } from './shapes';
import { Walk, type Step } from './walk';

/** How a variant of `stableKey` departs from it. */
export interface Variant {
  /** The name under which an instance is read by its fields, if it is. */
  readonly listedNameOf?: (value: object) => string | undefined;
  readonly ordered?: boolean;
  readonly replace?: (value: unknown) => unknown;
}

const REPLACE_IT = 'Say what stands for it with the key option, or with createStableKey({ replace })';
/** `classes` is no remedy for all: a `Blob` has no fields, so every one would get the same key. */
const listIt = () => `${REPLACE_IT}. For a class of your own, use createStableKey({ classes })`;

/**
 * Writes one key. JSON data gets JSON's text, and all else a text with a bare word that JSON lacks, so that no plain
 * data can have it. Stored entries are found by these texts: they must never change.
 */
export class KeyWriter {
  readonly #walk = new Walk();
  readonly #variant: Variant;

  constructor(variant: Variant) {
    this.#variant = variant;
  }

  write(value: unknown): string {
    this.#walk.count(typeof value === 'string' ? value.length : 0);
    if (typeof value === 'string') return quote(value);
    if (typeof value === 'object') return value === null ? 'null' : this.#object(value);
    if (typeof value === 'bigint') return `${value}n`;
    if (typeof value === 'symbol') return this.#symbol(value, 'is a symbol');
    if (typeof value === 'function') this.#walk.fail('is a function', { remedy: REPLACE_IT });
    return `${value}`;
  }

  /** Writes a part of the object that is being written. */
  #part(step: Step, value: unknown): string {
    this.#walk.step(step);
    const { replace } = this.#variant;
    return this.write(replace ? this.#replaced(value, replace(value)) : value);
  }

  #replaced(value: unknown, replacement: unknown): unknown {
    if (replacement === value) return value;
    // A `replace` that forgets to return what it leaves alone would give all calls one key.
    if (replacement === undefined && isData(value)) {
      this.#walk.fail('was replaced by undefined', { remedy: 'Return a value itself to keep it, or null to drop it' });
    }
    return atOnce('replace', replacement);
  }

  /** Only a symbol of the global registry is the same in another process. */
  #symbol(symbol: symbol, problem: string): string {
    const name = Symbol.keyFor(symbol);
    return name === undefined
      ? this.#walk.fail(problem, { remedy: `${REPLACE_IT}. Or make it with Symbol.for` })
      : `Symbol(${quote(name)})`;
  }

  #object(value: object): string {
    const levelsUp = this.#walk.levelsUpTo(value);
    if (levelsUp > 0) return `Cycle(${levelsUp})`;
    this.#walk.enter(value);
    const text = this.#inside(value);
    this.#walk.leave();
    return text;
  }

  #inside(value: object): string {
    if (isPlainArray(value)) return this.#array(value);
    if (isPlainData(value)) return typeof value.toJSON === 'function' ? this.#byJson(value) : this.#properties(value);
    const kind = kindOf(value);
    const builtInName = kind && builtInNameOf(value);
    if (builtInName) return this.#builtIn(value, kind, builtInName);
    const listedName = this.#variant.listedNameOf?.(value);
    if (listedName === undefined) return this.#byJson(value, kind);
    return this.#listed(value, kind ?? inheritedKindOf(value), listedName);
  }

  #array(array: unknown[]): string {
    let list = '';
    let elements = 0;
    for (let i = 0; i < array.length; i++) {
      if (i > 0) list += ',';
      const element = array[i];
      if (element !== undefined || i in array) {
        elements++;
        list += this.#part(i, element);
      } else {
        this.#walk.step(i);
        this.#walk.count(0, true);
        list += 'hole';
      }
    }
    // Such as a match's `groups`. Counting keys in place of values makes a key a tenth slower.
    const hasMore = Object.values(array).length !== elements || Object.getOwnPropertySymbols(array).length > 0;
    const added = hasMore ? this.#added(array, 'Array') : '';
    return added ? `Array([${list}],${added})` : `[${list}]`;
  }

  #properties(object: object): string {
    const names = Object.keys(object);
    let text = '';
    for (const { name, label } of this.#variant.ordered ? layoutOf(names) : sortedLayoutOf(names)) {
      text += label + this.#part(name, (object as Record<string, unknown>)[name]);
      this.#walk.count(name.length);
    }
    const symbols = Object.getOwnPropertySymbols(object);
    if (symbols.length > 0) text = commaList(text, this.#symbolProperties(object, symbols));
    return '{' + text + '}';
  }

  #symbolProperties(object: object, symbols: symbol[]): string {
    const texts = symbols
      .filter((symbol) => isEnumerable(object, symbol))
      .map((symbol) => {
        const step: Step = [`[${String(symbol)}]`];
        this.#walk.step(step);
        return `${this.#symbol(symbol, 'has a symbol for a name')}:${this.#part(step, Reflect.get(object, symbol))}`;
      });
    return this.#join(texts);
  }

  #join(texts: string[], isInOrder = this.#variant.ordered): string {
    return (isInOrder ? texts : texts.sort()).join();
  }

  // These two loop, where `map` would put two more calls on the stack at each of 1,000 levels.
  #members(members: Iterable<unknown>): string {
    const texts: string[] = [];
    for (const member of members) texts.push(this.#part([`.values()[${texts.length}]`], member));
    return this.#join(texts);
  }

  #entries(entries: Iterable<[unknown, unknown]>, isInOrder?: boolean): string {
    const texts: string[] = [];
    for (const [key, item] of entries) {
      const i = texts.length;
      texts.push(`${this.#part([`.keys()[${i}]`], key)}:${this.#part([`.values()[${i}]`], item)}`);
    }
    return this.#join(texts, isInOrder);
  }

  /** The properties that were added to a built-in, or nothing. */
  #added(value: object, kind: Kind): string {
    const text = this.#properties(addedTo(value, kind));
    return text === '{}' ? '' : text;
  }

  #builtIn(value: object, kind: Kind, name: string): string {
    if (kind === 'Array') return this.#array(value as unknown[]);
    let content: string;
    if (kind === 'Map') content = this.#entries(value as Map<unknown, unknown>);
    else if (kind === 'Set') content = this.#members(value as Set<unknown>);
    else {
      content = textOf(value, kind);
      this.#walk.count(content.length);
    }
    const added = this.#added(value, kind);
    return added ? `Extended(${name}(${content}),${added})` : `${name}(${content})`;
  }

  /** An instance of one of `classes`. What it inherits from a built-in is in no enumerable field, and counts too. */
  #listed(value: object, kind: Kind | undefined, name: string): string {
    if (kind) return `Fields(${quote(name)},${this.#builtIn(value, kind, kind)})`;
    const inherited = isError(value) ? this.#properties(partsOfError(value)) : '';
    return `Fields(${commaList(quote(name), this.#properties(value), inherited)})`;
  }

  /** An instance by its JSON, and by what that is known to leave out. */
  #byJson(value: object, kind?: Kind): string {
    const name = quote(classNameOf(value));
    if (isFiniteMap(value) && !hasWholeJson(value)) {
      return `Entries(${name},${this.#entries(value, isOrdered(value) || this.#variant.ordered)})`;
    }
    const facts = factsOf(value);
    const data = hasToJson(value) ? value.toJSON() : undefined;
    if (data === value || !(facts || hasToJson(value))) return this.#refuse(value);
    this.#walk.step(['.toJSON()']);
    const json = this.write(data);
    const more = facts ? writeFacts(facts) : this.#besideJson(value, kind, json);
    return `Instance(${commaList(name, json, more)})`;
  }

  /** A class is trusted to put all that matters in its JSON. An object literal is not, nor an heir of Date, URL or a typed array. */
  #besideJson(value: object, kind: Kind | undefined, json: string): string {
    if (kind === 'Date' || kind === 'URL' || kind === 'TypedArray') {
      const offset = kind === 'Date' ? ownOffsetOf(value as Date) : 0;
      const added = this.#added(value, kind);
      return offset ? commaList(`Offset(${offset})`, added) : added;
    }
    if (!isPlainData(value)) return '';
    const fields = this.#properties(withoutMethods(value));
    return fields === '{}' || fields === json ? '' : fields;
  }

  #refuse(value: object): never {
    // The path is to end at the value, and not inside it.
    this.#walk.leave();
    if (hasToJson(value)) this.#walk.fail('has a toJSON that returns the object itself', { remedy: listIt() });
    return this.#walk.fail(`is an instance of ${classNameOf(value) || 'a class'} without toJSON`, { remedy: listIt() });
  }
}

/** Facts are not the caller's values, so no variant has a say in them. */
const writeFacts = (facts: Facts) => new KeyWriter({}).write(facts);

const commaList = (...texts: string[]) => texts.filter(Boolean).join();

const isError = (value: object) => value instanceof Error || ['Error', 'DOMException'].includes(tagOf(value));

function partsOfError(error: Partial<AggregateError>): object {
  const { name, message, cause, errors } = error;
  // One class stands for an abort, a timeout and many more.
  return { message, cause, errors, ...(tagOf(error) === 'DOMException' && { name }) };
}

const hasToJson = (value: object): value is { toJSON(): unknown } => typeof Reflect.get(value, 'toJSON') === 'function';

const isData = (value: unknown) =>
  isObject(value) ? isPlainArray(value) || isPlainData(value) : typeof value !== 'symbol';

function withoutMethods(object: Record<string, unknown>): object {
  const fields = { ...object };
  for (const name of Object.keys(fields)) if (typeof fields[name] === 'function') delete fields[name];
  return fields;
}
