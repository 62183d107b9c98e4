/** Calls every function, even after one has thrown, and then throws the first error. */
export function callEach(callbacks: readonly (() => void)[]): void {
  const errors = [];
  for (const callback of callbacks) {
    try {
      callback();
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length > 0) throw errors[0];
}
