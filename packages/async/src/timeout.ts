/** A longer delay overflows `setTimeout`, which then fires at once. */
const LONGEST_DELAY = 0x7fffffff;

/** Calls `onTimeout` with a `TimeoutError` after `ms`, unless the returned function is called first. */
export function startTimeout(ms: number, what: string, onTimeout: (error: Error) => void): () => void {
  if (ms > LONGEST_DELAY) return () => {};
  const timer = setTimeout(
    () => onTimeout(Object.assign(new Error(`${what} timed out after ${ms} ms`), { name: 'TimeoutError' })),
    ms,
  );
  return () => clearTimeout(timer);
}
