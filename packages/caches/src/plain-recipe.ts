import { asRecipe, refuse, type CacheRecipe, type EngineRecipe } from '@memokit/core';

/** A recipe without options. Refusing one keeps `mapCache({ max })` from running unbounded, and finds a missing `()`. */
export function plainRecipe(name: string, options: unknown, recipe: EngineRecipe): CacheRecipe {
  if (options !== undefined)
    refuse(`cache takes ${name}() without options (for a bound, use lruCache({ max }))`, options);
  return asRecipe(recipe);
}
