import { refuse } from './checks';
import { isNativePromise } from '../rules/native-promise';

/**
 * Returns a user callback's answer, and throws if the answer is a promise. A promise is always truthy and never equal
 * to another promise, so using it as the answer would give wrong results without an error.
 */
export function atOnce<T>(what: string, answer: T): T {
  if (typeof answer !== 'object' || typeof (answer as Partial<Promise<T>> | null)?.then !== 'function') return answer;
  // Nobody else can handle this promise, and its rejection must not end the process. Leave other thenables alone,
  // because calling their `then` may start work.
  if (isNativePromise(answer)) answer.catch(() => {});
  return refuse(`${what} must answer at once`, answer);
}
