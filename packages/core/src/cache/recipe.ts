import type { HeldEntry } from './held-entry';
import { atOnce } from '../options/answers';
import type { Cache, CacheRecipe } from './cache';
import type { Description } from './description';
import type { OpenCache, Traits, Usage } from './open-cache';
import { hasMethods, refuse, type Rule } from '../options/checks';

/**
 * Marks a built-in recipe, so that the ESM and CommonJS copies of this module recognize each other's recipes. Raise the
 * number when `OpenCache` changes: another version of memokit then uses only the public `Cache` methods.
 */
const BUILT_IN = /* @__PURE__ */ Symbol.for('memokit.recipe.2');

type Open = (usage: Usage) => OpenCache;

/** A recipe as the layers see it, whatever the function. */
export interface Recipe {
  (): Cache;
  readonly uncounted?: boolean;
  readonly [BUILT_IN]?: { readonly open: Open; readonly description: Description | undefined };
}

/** The cache that a user's own recipe returns. The recipe may have got it from a built-in recipe. */
type ForeignCache = Omit<Cache, 'size'> & Partial<Pick<Cache, 'size'>> & { traits?: Traits };

export const aRecipe: Rule = {
  takes: 'a recipe such as lruCache({ max }), or externalCache(() => container)',
  allows: (value) => typeof value === 'function',
};

export const isContainer = (value: unknown): boolean => hasMethods(value, 'get', 'set', 'delete', 'clear');

/**
 * Makes a built-in recipe. A user who calls the recipe gets every public `Cache` method, and no internal short cut. The
 * recipe is `uncounted` if `like` is. Pass the wrapped recipe as `like`, for example.
 */
export function defineRecipe(open: Open, description?: Description, like?: Pick<Recipe, 'uncounted'>): CacheRecipe {
  const recipe = () => contractOf(open({ scans: true }));
  // Not enumerable: a wrapper that takes over a recipe's properties must not be bypassed.
  Object.defineProperty(recipe, BUILT_IN, { value: { open, description } });
  return like?.uncounted ? Object.assign(recipe, { uncounted: true }) : recipe;
}

/** Describes a built-in recipe. Returns nothing for a user's own recipe, or for a recipe on a user's container. */
export const descriptionOf = (recipe: Recipe): Description | undefined => recipe[BUILT_IN]?.description;

/** Makes one function's cache from any recipe. */
export function openCache(recipe: Recipe, usage: Usage): OpenCache {
  const cache = recipe[BUILT_IN]?.open(usage) ?? openForeign(recipe);
  if (usage.equals && usage.scans && !cache.find) {
    refuse('equals takes a key beside it on a cache that has no find', usage.equals);
  }
  return cache;
}

/**
 * Reports the mistake `cache: lruCache`, without parentheses. Opening that cache calls `lruCache` with no argument, so
 * a recipe maker that needs an argument calls this function when the argument is missing. `argument` is the text to
 * show between the parentheses.
 */
export function refuseUncalled(name: string, argument = ''): never {
  throw new TypeError(`cache takes ${name}(${argument}) with its parentheses: call ${name} to make a recipe`);
}

function openForeign(recipe: Recipe): OpenCache {
  const cache: unknown = recipe();
  if (typeof cache === 'function') refuseUncalled(descriptionOf(cache as Recipe)?.name ?? recipe.name);
  // A Map has the right methods, but would compare the key lists by identity and never hit.
  if (!isContainer(cache) || Symbol.iterator in Object(cache)) refuse(`cache takes ${aRecipe.takes}`, recipe);
  return contractOf(cache as ForeignCache);
}

/** What a user's cache or container gave for a key. Some answer a miss with `null`. */
export const entryIn = (found: unknown) =>
  (atOnce('A cache, unlike a store of memokit/persistent,', found) ?? undefined) as HeldEntry | undefined;

/** Only the public methods of a cache, bound to the cache, with defaults for the optional methods that are missing. */
function contractOf(cache: ForeignCache): OpenCache {
  return {
    get: (key) => entryIn(cache.get(key)),
    peek: (key) => entryIn(cache.peek ? cache.peek(key) : cache.get(key)),
    set: (key, entry) => cache.set(key, entry),
    delete: (key, reason) => cache.delete(key, reason),
    clear: () => cache.clear(),
    size: () => (cache.size ? atOnce('size()', cache.size()) : refuse('size() takes a cache that has one', undefined)),
    find: cache.find && ((test) => entryIn(cache.find!((entry) => test(entry)))),
    traits: cache.traits ?? { isUncounted: !cache.size },
  };
}
