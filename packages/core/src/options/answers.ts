import { refuse } from './checks';
import { isNativePromise } from '../rules/native-promise';

/**
 * What a callback of the user's gave, where the answer is needed at once. A promise is always truthy and never
 * equal to another, so taking one for the answer would go wrong in silence.
 */
export function atOnce<T>(what: string, answer: T): T {
  if (typeof answer !== 'object' || typeof (answer as Partial<Promise<T>> | null)?.then !== 'function') return answer;
  // Nobody else has it, and its rejection must not end the process. Another thenable may start work in its `then`.
  if (isNativePromise(answer)) answer.catch(() => {});
  return refuse(`${what} must answer at once`, answer);
}
