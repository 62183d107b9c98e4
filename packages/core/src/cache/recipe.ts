import type { HeldEntry } from './held-entry';
import { atOnce } from '../options/answers';
import type { Cache, CacheRecipe } from './cache';
import type { Description } from './description';
import type { OpenCache, Traits, Usage } from './open-cache';
import { hasMethods, refuse, type Rule } from '../options/checks';

/**
 * The ESM and CommonJS copies of this module must know each other's recipes. The number changes with `OpenCache`, so
 * that another version of memokit takes the public way.
 */
const BUILT_IN = /* @__PURE__ */ Symbol.for('memokit.recipe.2');

type Open = (usage: Usage) => OpenCache;

/** A recipe as the layers see it, whatever the function. */
export interface Recipe {
  (): Cache;
  readonly uncounted?: boolean;
  readonly [BUILT_IN]?: { readonly open: Open; readonly description: Description | undefined };
}

/** A cache of a user's own, which may be a built-in one that was passed on. */
type ForeignCache = Omit<Cache, 'size'> & Partial<Pick<Cache, 'size'>> & { traits?: Traits };

export const aRecipe: Rule = {
  takes: 'a recipe such as lruCache({ max }), or externalCache(() => container)',
  allows: (value) => typeof value === 'function',
};

export const isContainer = (value: unknown): boolean => hasMethods(value, 'get', 'set', 'delete', 'clear');

/**
 * Makes a built-in recipe. Called by a user, it gives the whole public contract and no short cut. It is `uncounted`
 * if `like` is, such as the recipe that it is built on.
 */
export function defineRecipe(open: Open, description?: Description, like?: Pick<Recipe, 'uncounted'>): CacheRecipe {
  const recipe = () => contractOf(open({ scans: true }));
  // Not enumerable: a wrapper that takes over a recipe's properties must not be bypassed.
  Object.defineProperty(recipe, BUILT_IN, { value: { open, description } });
  return like?.uncounted ? Object.assign(recipe, { uncounted: true }) : recipe;
}

/** Nothing, for a recipe of the user's own or one on the user's container. */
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
 * For `cache: lruCache`. Opening that cache calls `lruCache` with nothing, so a function that needs an argument to make
 * a recipe calls this when it gets none. `argument` shows what it needs.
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

/** Just the public methods of a cache, bound to it, with the defaults of those that it lacks. */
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
