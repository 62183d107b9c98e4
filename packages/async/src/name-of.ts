import type { Callable } from '@memokit/core';

/** What an error message calls a function. */
export const nameOf = (fn: Callable): string => String(fn.name) || 'an anonymous function';
