// A cache as the source text that makes it, so that advice can change its bounds and keep all else.
import { mapCache } from '@memokit/caches';
import { descriptionOf, type Recipe } from '@memokit/core';

type Options = Record<string, unknown>;

/** One call of a recipe, less the `cache` that it is built on. */
export interface RecipeCall {
  readonly name: string;
  readonly options: Options;
}

export interface Layout {
  /** `ttlCache` and `requestCache`, the outermost first. */
  readonly wrappers: RecipeCall[];
  /** The cache that holds the entries, and has the bounds. */
  readonly holder: RecipeCall;
}

/** Nothing, if a part of the cache is the user's own, which no source text could keep. */
export function layoutOf(recipe: Recipe = mapCache()): Layout | undefined {
  const description = descriptionOf(recipe);
  if (!description) return undefined;
  const { cache, ...options }: Options & { cache?: Recipe } = { ...description.options };
  const call = { name: description.name, options };
  if (!cache) return { wrappers: [], holder: call };
  const inner = layoutOf(cache);
  return inner && { wrappers: [call, ...inner.wrappers], holder: inner.holder };
}

const givenIn = (options: Options) => Object.entries(options).filter(([, value]) => value !== undefined);

/** A callback stands by its option's name: its own source would lack the variables that it closes over. */
function callText({ name, options }: RecipeCall, cache?: string): string {
  if (name === 'requestCache') return `requestCache(${cache})`;
  // In the order in which people write them.
  const { maxAge, sliding, now, max, ...bounds } = options;
  const fields = givenIn({ maxAge, sliding, now, max, ...bounds, cache }).map(([option, value]) =>
    typeof value === 'function' ? option : `${option}: ${String(value)}`,
  );
  return `${name}({ ${fields.join(', ')} })`;
}

export const sourceOf = ({ wrappers, holder }: Layout): string =>
  wrappers.reduceRight((inner, wrapper) => callText(wrapper, inner), callText(holder));

/** A sentence on the names in `sourceOf` that the user must supply, if there are any. */
export function callbacksNote({ wrappers, holder }: Layout): string {
  const names = [...wrappers, holder].flatMap(({ options }) =>
    Object.keys(options).filter((name) => typeof options[name] === 'function'),
  );
  return names.length > 0 ? ` For ${names.join(' and ')}, put what the cache has now.` : '';
}
