/** What an option takes, in words and as a test. */
export type Rule = readonly [takes: string, allows: (value: never) => unknown];
export type Rules = Record<string, Rule>;

export const aFunction: Rule = ['a function', (value) => typeof value === 'function'];
export const aBoolean: Rule = ['a boolean', (value) => typeof value === 'boolean'];
export const aCount: Rule = ['an integer over 0', (n: number) => Number.isInteger(n) && n > 0];
export const aQuantity: Rule = ['a number from 0', (n: number) => typeof n === 'number' && n >= 0];
export const anObject: Rule = ['an object', (value) => typeof value === 'object' && value];
export const aText: Rule = ['a string', (value) => typeof value === 'string'];
export const aListOfTexts: Rule = [
  'an array of strings',
  (value: unknown) => Array.isArray(value) && value.every((item) => typeof item === 'string'),
];
export const aRecipe: Rule = ['a recipe such as lruCache({ max })', (value) => typeof value === 'function'];

export const hasMethods = (value: unknown, ...names: string[]): boolean =>
  names.every((name) => typeof (Object(value) as Record<string, unknown>)[name] === 'function');

/** Throws an error that shows the value without running any of its code. */
export function refuse(problem: string, value: unknown, isOutOfRange?: unknown): never {
  const shown = typeof value === 'string' ? `"${value}"` : Object(value) === value ? typeof value : String(value);
  throw (isOutOfRange ? RangeError : TypeError)(`${problem}, got ${shown}`);
}

export function check(name: string, value: unknown, [takes, allows]: Rule): void {
  // Where 1 would do, another number is of the right type and out of range.
  if (!allows(value as never)) refuse(`${name} takes ${takes}`, value, typeof value === 'number' && allows(1 as never));
}

/** Refuses unknown options and bad values. `undefined` counts as not given. */
export function checkOptions(options: unknown, rules: Rules, hint = ''): void {
  check('options', options, anObject);
  for (const [name, value] of Object.entries(options as object)) {
    if (!rules[name]?.[0]) refuse(`${name} is not an option (${Object.keys(rules)})${hint}`, value);
    if (value !== undefined) check(name, value, rules[name]);
  }
}
