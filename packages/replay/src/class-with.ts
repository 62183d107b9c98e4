/** The most basic class of `value` that has this method. A subclass may have a constructor that takes other things. */
export function classWith<Class>(method: string, value: object): Class {
  let found = value;
  for (let level: object | null = value; level; level = Object.getPrototypeOf(level) as object | null) {
    if (Object.hasOwn(level, method)) found = level;
  }
  return found.constructor as Class;
}
