/**
 * The one value of this name in the process, made on first use. A program may load memokit twice, as ESM and as
 * CommonJS, and both copies must see the same request scopes and decorated members.
 */
export function shared<T>(name: string, create: () => T): T {
  const symbol = Symbol.for(`memokit.${name}`);
  const found = (globalThis as Record<symbol, T | undefined>)[symbol];
  if (found) return found;
  const value = create();
  // On a frozen global object this fails without an error, and each copy has its own.
  Reflect.defineProperty(globalThis, symbol, { value });
  return value;
}
