/**
 * True for a promise of the host: one of any realm, or of the class that stands in for `Promise`, as under zone.js and
 * React Native. A thenable or a subclass with a `then` of its own is left out: calling that `then` may start work, as
 * it does on a lazy query.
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
