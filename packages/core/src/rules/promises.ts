// The rule for promises: callers share a pending promise, and a rejected promise is removed from the cache before any
// caller sees the rejection.

type AnyPromise = Promise<unknown> & Record<PropertyKey, unknown>;

/**
 * Before Node 24, a promise holds the `AsyncLocalStorage` stores of the code that made it, under symbols. A cached
 * promise would keep that whole request alive. Call this only on a promise that memokit made, after the promise's
 * handler has run.
 */
export function dropAsyncContext(promise: Promise<unknown>): void {
  for (const symbol of Object.getOwnPropertySymbols(promise)) {
    if (symbol.description === 'kResourceStore') (promise as AnyPromise)[symbol] = undefined;
  }
}

/**
 * Returns the promise to store and to give to callers in place of `promise`. Watching a promise marks it as handled, so
 * callers need a new promise, whose rejection is reported as unhandled if they ignore it. The new promise settles after
 * the cache has been updated, and resolves to what `onResolved` returns.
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
  // Copy extra properties, such as `cancel`. Skip the names that `watched` already has, because a polyfill keeps a
  // promise's state there. Skip symbols too, because async hooks keep a promise's identity under them.
  for (const name in promise) if (!(name in watched)) (watched as AnyPromise)[name] = (promise as AnyPromise)[name];
  return watched;
}
