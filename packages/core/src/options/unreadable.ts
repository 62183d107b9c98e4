/**
 * Calls `compare`, and returns false if it meets a revoked proxy, such as a finished Immer draft. JavaScript engines
 * have no code for this error, but every engine's message has the word "revoked".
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
