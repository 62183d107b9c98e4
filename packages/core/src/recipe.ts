import { callRules } from './engine';
import { checkOptions, hasMethods, refuse, type Rules } from './options';
import { scans, type EngineCache, type EngineRecipe, type Host } from './seam';

const RECIPE = 'a recipe such as lruCache({ max }), or externalCache(() => container)';

/** Checks the options of a function that takes a `cache`, beside those in `rules`. */
export function checkEngineOptions(options: unknown, rules?: Rules): void {
  checkOptions(
    options,
    { cache: [RECIPE, (value) => typeof value === 'function'], ...callRules, ...rules },
    '. A bound belongs in the cache, as in cache: lruCache({ max }) or cache: ttlCache({ maxAge })',
  );
}

export const isContainer = (value: unknown): boolean => hasMethods(value, 'get', 'set', 'delete', 'clear');

/** Makes one function's cache from a recipe, which may be a user's own. */
export function openCache(recipe: unknown, host: Host): EngineCache {
  const cache = (recipe as EngineRecipe)(host);
  // A Map has the right methods, but would compare the key lists by identity and never hit.
  if (!isContainer(cache) || Symbol.iterator in cache) refuse(`cache takes ${RECIPE}`, recipe);
  if (scans(host) && !cache.find) refuse('equals takes a key beside it on a cache that has no find', host.equals);
  if (cache.hitPath) return cache;
  // A user's cache may be an instance of a class, and may lack `peek`.
  const { peek = cache.get, size, find } = cache as Partial<EngineCache>;
  return {
    isSilent: true,
    ...cache,
    get: cache.get.bind(cache),
    set: cache.set.bind(cache),
    delete: cache.delete.bind(cache),
    clear: cache.clear.bind(cache),
    peek: peek.bind(cache),
    size: size?.bind(cache),
    find: find?.bind(cache),
  };
}
