import { defineRecipe, refuse, type CacheRecipe, type OpenCache, type Usage } from '@memokit/core';

/** A recipe without options. Refusing one keeps `mapCache({ max })` from running unbounded. */
export function plainRecipe(name: string, options: unknown, open: (usage: Usage) => OpenCache): CacheRecipe {
  if (options !== undefined) {
    refuse(`cache takes ${name}() without options (for a bound, use lruCache({ max }))`, options);
  }
  return defineRecipe(open, { name });
}
