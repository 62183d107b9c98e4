/**
 * True for a promise of any realm. A thenable or a subclass with a `then` of its own is left out: calling
 * that `then` may start work, as it does on a lazy query.
 */
export function isNativePromise(value: unknown): value is Promise<unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const promise = value as Promise<unknown>;
  return (
    promise[Symbol.toStringTag] === 'Promise' &&
    (promise.then === Promise.prototype.then || /\[native /.test(String(promise.then)))
  );
}
