import { isObject, type Callable } from '@memokit/core';
import type { Host } from '../host';

/**
 * Whether the source mentions `this` or `super`. Also true if it only passes `this` on, as compiled async code does.
 */
export const mayReadThis = (fn: Callable): boolean => /\b(this|super)\b/.test(Function.prototype.toString.call(fn));

/** Returns a function to call with each call's `this`. It warns once if `fn` may read `this` and gets two objects. */
export function watchThis(host: Host, fn: Callable, name: string): ((self: unknown) => void) | undefined {
  if (!mayReadThis(fn)) return;
  const seen = new WeakSet<object>();
  let count = 0;
  return (self) => {
    if (count > 1 || !isObject(self) || seen.has(self)) return;
    seen.add(self);
    if (++count === 1) return;
    host.warn(
      `The persisted function ${name} is called on several objects, which get each other's results. ` +
        'Give it a key that has what matters of `this`.',
    );
  };
}
