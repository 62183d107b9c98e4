// The built-in classes whose content can be read, for keys and comparisons alike.
import { quote } from './json-text';
import { classNameOf, isEnumerable, tagOf } from './shapes';
import { joinElements, namesBesideElements, type TypedArray } from './typed-arrays';

const KINDS = [
  'Array',
  'Date',
  'RegExp',
  'Map',
  'Set',
  'ArrayBuffer',
  'DataView',
  'URL',
  'URLSearchParams',
  'Headers',
] as const;

export type Kind = (typeof KINDS)[number] | 'TypedArray';

/** The kind of built-in that a value is or extends. */
export function kindOf(value: object): Kind | undefined {
  const tag = tagOf(value);
  return KINDS.find((kind) => kind === tag) ?? (ArrayBuffer.isView(value) ? 'TypedArray' : undefined);
}

/** The kind of built-in that an instance extends, where its class has a `Symbol.toStringTag` of its own. */
export function inheritedKindOf(value: object): Kind | undefined {
  return KINDS.find((kind) => kind in globalThis && value instanceof globalThis[kind]);
}

const isImmerDraft = (value: object) => Object.hasOwn(value, Symbol.for('immer-state'));

/** Under the fake timers of Jest, Vitest and Sinon, `new Date()` makes a `ClockDate`. */
export const isFakeDate = (className: string, tag: string): boolean => tag === 'Date' && className === 'ClockDate';

/** The class of a value of some kind, unless it is a subclass. Immer's drafts pass for what they stand in for. */
export function builtInNameOf(value: object): string | undefined {
  const name = classNameOf(value);
  const tag = tagOf(value);
  if (name === tag || (name === 'Buffer' && tag === 'Uint8Array')) return name;
  return isImmerDraft(value) || isFakeDate(name, tag) ? tag : undefined;
}

/** The enumerable properties that a built-in has beside its content. */
export function addedTo(value: object, kind: Kind): Record<PropertyKey, unknown> {
  const added = Object.create(null) as Record<PropertyKey, unknown>;
  if (isImmerDraft(value)) return added;
  const names: PropertyKey[] = namesBesideContent(value, kind);
  // Some runtimes keep the insides of the web's classes under symbols.
  const hasSymbolsInside = kind === 'URL' || kind === 'URLSearchParams' || kind === 'Headers';
  for (const symbol of Object.getOwnPropertySymbols(value)) {
    if (isEnumerable(value, symbol) && (!hasSymbolsInside || Symbol.keyFor(symbol) !== undefined)) names.push(symbol);
  }
  for (const name of names) added[name] = Reflect.get(value, name);
  return added;
}

function namesBesideContent(value: object, kind: Kind): string[] {
  if (kind === 'TypedArray') return namesBesideElements(value as TypedArray);
  const names = Object.keys(value);
  if (kind === 'Array') return names.filter((name) => !isIndex(name));
  return kind === 'RegExp' && isPartway(value as RegExp) ? [...names, 'lastIndex'] : names;
}

export const isIndex = (name: string) => /^(0|[1-9]\d*)$/.test(name) && Number(name) < 2 ** 32 - 1;

/** Such a pattern starts its next search where the last one ended. */
const isPartway = ({ global, sticky, lastIndex }: RegExp) => (global || sticky) && lastIndex !== 0;

export function bytesOf(value: ArrayBuffer | DataView): Uint8Array {
  return ArrayBuffer.isView(value)
    ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
    : new Uint8Array(value);
}

/** The content of a built-in that holds no other values, as it stands in a key. */
export function textOf(value: object, kind: Exclude<Kind, 'Array' | 'Map' | 'Set'>): string {
  switch (kind) {
    case 'Date':
      return String((value as Date).getTime());
    case 'RegExp':
    case 'URL':
    case 'URLSearchParams':
      return quote(String(value));
    case 'Headers':
      return JSON.stringify(Array.from(value as Headers));
    case 'ArrayBuffer':
    case 'DataView':
      return joinElements(bytesOf(value as ArrayBuffer | DataView));
    case 'TypedArray':
      return joinElements(value as TypedArray);
  }
}
