import { codeOf, isTimeout, messageOf } from './errors';

const MAX_CAUSES = 100;

/** Gives a function that warns of a store's trouble, once for each cause. */
export function createWarner(warn: (message: string) => void): (error: unknown) => void {
  const causes = new Set<unknown>();
  return (error) => {
    // Messages differ in the keys and the random names that they quote.
    const cause = isTimeout(error) ? 'timeout' : (codeOf(error) ?? messageOf(error).replace(/[0-9a-f]{8,}/g, ''));
    if (causes.has(cause) || causes.size === MAX_CAUSES) return;
    causes.add(cause);
    warn(`${messageOf(error)}. The call went on without the store; pass onError to hear of every such failure.`);
  };
}
