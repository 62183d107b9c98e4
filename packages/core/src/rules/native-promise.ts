/**
 * True for a native promise from any realm, or an instance of the class that replaces `Promise`, as under zone.js and
 * React Native. False for a thenable or a subclass with its own `then`: calling that `then` may start work, as on a
 * lazy query.
 */
export function isNativePromise(value: unknown): value is Promise<unknown> {
  const promise = value as Promise<unknown>;
  return (
    typeof value === 'object' &&
    (value instanceof Promise || promise?.[Symbol.toStringTag] === 'Promise') &&
    // zone.js wraps the `then` of the native promises that `async` functions still return, and leaves its mark on them.
    (promise.then === Promise.prototype.then || /\[native /.test(`${promise.then}`) || '__zone_symbol__then' in promise)
  );
}
