/** What an option takes, in words and as a test. */
export interface Rule {
  readonly takes: string;
  readonly allows: (value: never) => unknown;
  readonly isSync?: boolean;
}

export type Rules = Record<string, Rule>;

export const aFunction: Rule = { takes: 'a function', allows: (value) => typeof value === 'function' };
/** Refuses an `async` function. A plain function that returns a promise is caught later, by `atOnce`. */
export const aSyncFunction: Rule = {
  takes: 'a function',
  allows: (value) => typeof value === 'function',
  isSync: true,
};
export const aBoolean: Rule = { takes: 'a boolean', allows: (value) => typeof value === 'boolean' };
export const aCount: Rule = {
  takes: 'an integer over 0',
  allows: (n: number) => n === Infinity || (Number.isInteger(n) && n > 0),
};
export const aQuantity: Rule = { takes: 'a number from 0', allows: (n: number) => typeof n === 'number' && n >= 0 };
export const anObject: Rule = { takes: 'an object', allows: (value) => typeof value === 'object' && value !== null };
export const anArray: Rule = { takes: 'an array', allows: (value) => Array.isArray(value) };
export const aText: Rule = { takes: 'a string', allows: (value) => typeof value === 'string' };
export const aListOfTexts: Rule = {
  takes: 'an array of strings',
  allows: (value: unknown) => Array.isArray(value) && value.every((item) => typeof item === 'string'),
};

export const hasMethods = (value: unknown, ...names: string[]): boolean =>
  names.every((name) => typeof (Object(value) as Record<string, unknown>)[name] === 'function');

/** An error that shows the value without running any of its code. */
export function refusal(problem: string, value: unknown, Kind: ErrorConstructor = TypeError): Error {
  const kind = value instanceof Promise ? 'a promise' : typeof value;
  const shown = Object(value) === value ? kind : kind === 'string' ? `"${value}"` : String(value);
  return new Kind(`${problem}, got ${shown}`);
}

export function refuse(problem: string, value: unknown): never {
  throw refusal(problem, value);
}

export function check(name: string, value: unknown, { takes, allows, isSync }: Rule): void {
  if (isSync && Object(value)[Symbol.toStringTag] === 'AsyncFunction') {
    throw new TypeError(`${name} must answer at once, got an async function`);
  }
  if (allows(value as never)) return;
  // If the rule allows 1, it takes numbers, so a refused number has the right type but is out of range.
  const isOutOfRange = typeof value === 'number' && allows(1 as never);
  throw refusal(`${name} takes ${takes}`, value, isOutOfRange ? RangeError : TypeError);
}

/** Says what to write in place of an unknown option, if it can tell. */
export type Adviser = (name: string, rules: Rules) => string | undefined;

/** Refuses unknown options and bad values, and gives a copy of the others, inherited ones too. `undefined` counts as not given. */
export function checkOptions<T>(options: T, rules: Rules, advise?: Adviser): T {
  check('options', options, anObject);
  const given = options as Record<string, unknown>;
  for (const name of Object.keys(given)) {
    if (Object.hasOwn(rules, name)) continue;
    refuse(`${name} is not an option (${advise?.(name, rules) ?? Object.keys(rules)})`, given[name]);
  }
  const copy: Record<string, unknown> = {};
  for (const name in rules) {
    if (given[name] !== undefined) check(name, (copy[name] = given[name]), rules[name]!);
  }
  return copy as T;
}
