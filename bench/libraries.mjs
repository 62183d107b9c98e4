// Each library in its best configuration for each kind of cache. A loader imports only its own library.
// A maker takes the function and { arity, type, max }.

export const HOUR = 3_600_000;
const kit = () => import('../dist/index.js');
const peer = async (name) => (await import(name)).default;

/** The cheapest key that tells the benchmark's arguments apart; an object stands in by its id. */
export function joinedKey({ arity, type }) {
  if (arity === 2) return (a, b) => `${a}|${b}`;
  if (arity === 3) return type === 'object' ? (a, b, c) => `${a.id}|${b.id}|${c.id}` : (a, b, c) => `${a}|${b}|${c}`;
  return type === 'object'
    ? (a, b, c, d, e) => `${a.id}|${b.id}|${c.id}|${d.id}|${e.id}`
    : (a, b, c, d, e) => `${a}|${b}|${c}|${d}|${e}`;
}

function wrapByHand(cache, fn, shape) {
  if (shape.arity === 1) {
    return (a) => {
      let value = cache.get(a);
      if (value === undefined) cache.set(a, (value = fn(a)));
      return value;
    };
  }
  const keyOf = joinedKey(shape);
  // A call with fewer arguments than parameters is slower, so each arity has its own wrapper.
  if (shape.arity === 3) {
    return (a, b, c) => {
      const key = keyOf(a, b, c);
      let value = cache.get(key);
      if (value === undefined) cache.set(key, (value = fn(a, b, c)));
      return value;
    };
  }
  return (a, b, c, d, e) => {
    const key = keyOf(a, b, c, d, e);
    let value = cache.get(key);
    if (value === undefined) cache.set(key, (value = fn(a, b, c, d, e)));
    return value;
  };
}

export const libraries = {
  async memokit() {
    const {
      memoize,
      memoizeOne,
      memoizeLru,
      memoizeTtl,
      memoizeWeak,
      memoizeByArgument,
      identicalArgs,
      lastCallCache,
      s3FifoCache,
    } = await kit();
    return {
      last: (fn) => memoizeOne(fn),
      map: (fn) => memoize(fn),
      weak: (fn) => memoizeWeak(fn),
      lru: (fn, { max }) => memoizeLru(fn, max),
      ttlOnly: (fn) => memoizeTtl(fn, HOUR),
      ttl: (fn, { max }) => memoizeTtl(fn, { maxAge: HOUR, max }),
      others: [
        (fn) => memoizeOne(fn, identicalArgs),
        (fn) => memoize(fn, { cache: lastCallCache() }),
        (fn) => memoize(fn, { cache: s3FifoCache({ max: 16 }) }),
        (fn) => memoizeByArgument(fn),
        (fn) => memoize(fn, { key: (a) => a }),
        (fn) => memoizeLru(fn, { maxWeight: 20, weigh: () => 2, onEvict() {} }),
      ],
    };
  },
  async 'memokit/lite'() {
    const { memoize, memoizeLru, memoizeOne, memoizeWeak } = await import('../dist/lite.js');
    return {
      last: (fn) => memoizeOne(fn),
      map: (fn) => memoize(fn),
      weak: (fn) => memoizeWeak(fn),
      lru: (fn, { max }) => memoizeLru(fn, max),
    };
  },
  async 'memokit s3FifoCache'() {
    const { memoize, s3FifoCache } = await kit();
    const { lru, ...rest } = await libraries.memokit();
    const others = [...rest.others, (fn) => lru(fn, { max: 16 })];
    return { ...rest, lru: (fn, { max }) => memoize(fn, { cache: s3FifoCache({ max }) }), others };
  },
  async 'memoize-one'() {
    const memoizeOne = await peer('memoize-one');
    return { last: (fn) => memoizeOne(fn), others: [(fn) => memoizeOne(fn, (a, b) => a[0] === b[0])] };
  },
  async 'micro-memoize'() {
    const { memoize } = await import('micro-memoize');
    return { last: (fn) => memoize(fn), others: [(fn) => memoize(fn, { maxSize: 5 })] };
  },
  async memize() {
    const memize = await peer('memize');
    return { last: (fn) => memize(fn, { maxSize: 1 }), others: [(fn) => memize(fn, { maxSize: 5 })] };
  },
  async moize() {
    const moize = await peer('moize');
    return { last: (fn) => moize(fn), others: [(fn) => moize(fn, { maxSize: 5 })] };
  },
  async reselect() {
    const { weakMapMemoize } = await import('reselect');
    const make = (fn) => weakMapMemoize(fn);
    return { map: make, weak: make, others: [(fn) => weakMapMemoize(fn, { resultEqualityCheck: Object.is })] };
  },
  async 'lodash.memoize'() {
    const memoize = await peer('lodash.memoize');
    // Its documented way to a faster cache.
    memoize.Cache = Map;
    return {
      map: (fn, shape) => (shape.arity === 1 ? memoize(fn) : memoize(fn, joinedKey(shape))),
      others: [(fn) => memoize(fn, (a) => a)],
    };
  },
  async '@emotion/weak-memoize'() {
    const weakMemoize = await peer('@emotion/weak-memoize');
    return {
      weak(fn, { arity }) {
        if (arity === 1) return weakMemoize(fn);
        const curried = weakMemoize((a) => weakMemoize((b) => weakMemoize((c) => fn(a, b, c))));
        return (a, b, c) => curried(a)(b)(c);
      },
    };
  },
  async 'lru-cache'() {
    const { LRUCache } = await import('lru-cache');
    const ttl = (fn, shape) => wrapByHand(new LRUCache({ max: shape.max, ttl: HOUR, ttlResolution: 0 }), fn, shape);
    const byWeight = () => new LRUCache({ maxSize: 20, sizeCalculation: () => 2, dispose() {} });
    return {
      lru: (fn, shape) => wrapByHand(new LRUCache({ max: shape.max }), fn, shape),
      ttl,
      // It is at its fastest with a `max`, for which it allocates typed arrays.
      ttlOnly: ttl,
      others: [(fn) => wrapByHand(byWeight(), fn, { arity: 1 })],
    };
  },
  async 'lru.min'() {
    const { createLRU } = await import('lru.min');
    return {
      lru: (fn, shape) => wrapByHand(createLRU({ max: shape.max }), fn, shape),
      others: [(fn) => wrapByHand(createLRU({ max: 10, onEviction() {} }), fn, { arity: 1 })],
    };
  },
  async memoizee() {
    const memoizee = await peer('memoizee');
    // Its default mode searches arrays; a normalizer makes it a hash look-up.
    const optionsFor = ({ arity, type }) => {
      const keyOf = arity > 1 ? joinedKey({ arity, type }) : type === 'object' ? (a) => a.id : (a) => a;
      return { length: arity, normalizer: (args) => keyOf(args[0], args[1], args[2], args[3], args[4]) };
    };
    return {
      map: (fn, shape) => memoizee(fn, optionsFor(shape)),
      lru: (fn, shape) => memoizee(fn, { ...optionsFor(shape), max: shape.max }),
    };
  },
  async 'fast-memoize'() {
    const memoize = await peer('fast-memoize');
    const { monadic, variadic } = memoize.strategies;
    return {
      map(fn, shape) {
        if (shape.arity === 1) return memoize(fn, { strategy: monadic, serializer: (a) => a.id ?? a });
        const keyOf = joinedKey(shape);
        return memoize(fn, { strategy: variadic, serializer: (args) => keyOf(...args) });
      },
    };
  },
  async memoize() {
    const memoize = await peer('memoize');
    return {
      map(fn, shape) {
        if (shape.arity === 1) return memoize(fn);
        const keyOf = joinedKey(shape);
        return memoize(fn, { cacheKey: (args) => keyOf(...args) });
      },
    };
  },
};
