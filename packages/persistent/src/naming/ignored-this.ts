import { isObject, type Callable } from '@memokit/core';
import type { Host } from '../host';

/** What only passes its `this` on, as a compiled async method does, has the word too. */
export const mayReadThis = (fn: Callable): boolean => /\b(this|super)\b/.test(Function.prototype.toString.call(fn));

/** Gives a function to show each call's `this` to. It warns once, when a method that reads it gets a second object. */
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
