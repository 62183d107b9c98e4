// The rule for promises: one that is pending is shared, and one that rejects is forgotten before any caller hears.

type AnyPromise = Promise<unknown> & Record<PropertyKey, unknown>;

/**
 * Before Node 24, a promise holds the `AsyncLocalStorage` stores of the code that made it, under symbols. One that
 * stays in a cache would keep that whole request alive. Only for a promise of our own, whose handler is done.
 */
export function dropAsyncContext(promise: Promise<unknown>): void {
  for (const symbol of Object.getOwnPropertySymbols(promise)) {
    if (symbol.description === 'kResourceStore') (promise as AnyPromise)[symbol] = undefined;
  }
}

/**
 * Gives the promise to store and to return in place of `promise`. Watching a promise marks it as handled, so callers
 * need a new one. It settles after the cache has heard, and its rejection is unhandled exactly if they leave it so.
 * `onResolved` gives the value that it resolves to.
 */
export function watch(
  promise: Promise<unknown>,
  onRejected: () => void,
  onResolved = (value: unknown) => value,
): Promise<unknown> {
  const watched = promise.then(
    (value) => {
      const result = onResolved(value);
      dropAsyncContext(watched);
      return result;
    },
    (error: unknown) => {
      onRejected();
      throw error;
    },
  );
  // Such as `cancel`. What `watched` has already is its own state, if it is a polyfill's. Symbols stay behind too: async
  // hooks keep a promise's identity under them.
  for (const name in promise) if (!(name in watched)) (watched as AnyPromise)[name] = (promise as AnyPromise)[name];
  return watched;
}
