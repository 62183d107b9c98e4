/**
 * Compares, and takes what can no longer be read for different. That is a revoked proxy, such as an Immer draft after
 * its recipe. Engines have no code for the error, but each one's message has the word.
 */
export function unlessRevoked<A, B>(compare: (a: A, b: B) => boolean, a: A, b: B): boolean {
  try {
    return compare(a, b);
  } catch (error) {
    const { name, message } = Object(error) as Error;
    if (name === 'TypeError' && /\brevoked\b/.test(message)) return false;
    throw error;
  }
}
