import { callbacksNote, layoutOf, sourceOf, type Layout, type RecipeCall } from './cache-source';
import type { Adviser } from './adviser';
import type { Advice } from './types';
import { count, percent } from './words';

const WORTHWHILE_GAIN = 0.05;
const LARGE_CACHE = 1000;
/** The entries that are there now are only a sample of the weights. */
const WEIGHT_MARGIN = 1.25;
/** S3-FIFO keeps a new entry in a tenth of its room, and only that part is as sure to hit as an LRU. */
const S3_FIFO_FACTOR = 10;

const WITHOUT_OPTIONS = ['mapCache', 'closureCache', 'lastCallCache'];

/** The same kind of cache with other bounds, so that no advice makes entries live longer or stronger. */
const withBounds = ({ name, options }: RecipeCall, bounds: object): RecipeCall => ({
  name: WITHOUT_OPTIONS.includes(name) ? 'lruCache' : name,
  options: { ...options, ...bounds },
});

function adviceToUse(kind: Advice['kind'], text: string, layout: Layout): Advice {
  return { kind, text: text + callbacksNote(layout), options: `{ cache: ${sourceOf(layout)} }` };
}

function boundsOf({ name, options }: RecipeCall) {
  const { max = Infinity, maxWeight = Infinity } = options as { max?: number; maxWeight?: number };
  return { max: name === 'lastCallCache' ? 1 : max, maxWeight };
}

export const growCache: Adviser = ({ misses, calls, size, hitRate }, { settings, cache, tally, enough }) => {
  // What left a request's cache may have been another request's.
  if (cache.isScoped || Math.min(misses.evicted / calls, enough.hitRate - hitRate) < WORTHWHILE_GAIN) return false;
  const kind = size === 1 ? 'cache' : 'max';
  const gain = `would raise the hit rate from ${percent(hitRate)} to ${percent(Math.min(enough.hitRate, hitRate + misses.evicted / calls))}.`;
  const text = `Entries are evicted before they are used again. Room for ${count(enough.max)} ${gain}`;
  const layout = layoutOf(settings.cache);
  if (!layout) return { kind, text };

  const { holder } = layout;
  const { max, maxWeight } = boundsOf(holder);
  const neededWeight = size ? (enough.max * tally.totalWeight()) / size : 0;
  const raised = {
    ...(max < enough.max && { max: enough.max }),
    ...(maxWeight < neededWeight && { maxWeight: Math.ceil(WEIGHT_MARGIN * neededWeight) }),
  };
  if (Object.keys(raised).length > 0) return adviceToUse(kind, text, { ...layout, holder: withBounds(holder, raised) });
  if (maxWeight < Infinity) return { kind, text: `${text} Raise maxWeight.` };
  if (holder.name !== 's3FifoCache') return false;
  const lru = { ...layout, holder: { ...holder, name: 'lruCache' } };
  return adviceToUse(
    'cache',
    `S3-FIFO evicts these entries before their second use. An LRU of the same size ${gain}`,
    lru,
  );
};

export const shrinkCache: Adviser = ({ size = 0 }, { settings, enough }) => {
  const layout = layoutOf(settings.cache);
  const max = enough.max * (layout?.holder.name === 's3FifoCache' ? S3_FIFO_FACTOR : 1);
  if (size < Math.max(LARGE_CACHE, 4 * max)) return false;
  const text = `The cache holds ${count(size)} entries, where ${count(max)} would hit about as often. Bound it.`;
  return layout
    ? adviceToUse('max', text, { ...layout, holder: withBounds(layout.holder, { max }) })
    : { kind: 'max', text };
};
