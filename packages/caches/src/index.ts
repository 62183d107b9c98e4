export { closureCache } from './closure-cache';
export { DeadlineQueue, type Queued } from './deadline-queue';
export { externalCache, type MapLike } from './external-cache';
export { lastCallCache, lastCallSlot } from './last-call-cache';
export { checkLru, lruCache, type LruOptions } from './lru-cache';
export { mapCache } from './map-cache';
export { createRecencyCache } from './recency-cache';
export { ttlCache, ttlRecipe, type TtlOptions } from './ttl-cache';
export { weakCache, weakRecipe, type WeakOptions } from './weak-cache';
