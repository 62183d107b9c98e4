import { memoizeAsync } from 'memokit';
import { requestCache } from 'memokit/request';
import { cache } from 'react';

const newId = async () => crypto.randomUUID();
const scoped = memoizeAsync(newId, { cache: requestCache() });
const cached = cache(newId);
const memoizedForRender = cache(() => memoizeAsync(newId));

/** Calls each function twice. Equal ids came from one run. */
export const callTwice = async () => ({
  scoped: [await scoped(), await scoped()],
  cached: [await cached(), await cached()],
  combined: [await memoizedForRender()(), await memoizedForRender()()],
});
