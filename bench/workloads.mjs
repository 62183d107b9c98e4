export const TYPES = ['string', 'number', 'object'];

/** The memoized function: as cheap as can be, so that only the memoizer is measured. */
export const work = () => 1;

export function valueOf(type, id) {
  // Joining makes a flat string, as parsed input is; concatenation would make a rope.
  return type === 'string' ? ['item', id].join('-') : type === 'number' ? id : { id };
}

/** `count` distinct lists of arguments. With `sharesPrefix`, they differ only in the last. */
export function argumentLists({ type, arity, sharesPrefix }, count) {
  const prefix = Array.from({ length: arity }, (_, i) => valueOf(type, i));
  return Array.from({ length: count }, (_, n) =>
    prefix.map((shared, i) => (sharesPrefix && i < arity - 1 ? shared : valueOf(type, n * arity + i))),
  );
}

/** A power of two of uniform draws from `lists`, the same in every process. */
export function draw(lists) {
  let seed = 1;
  const length = 2 ** Math.max(12, Math.ceil(Math.log2(lists.length)) + (lists.length > 10_000 ? 0 : 4));
  return Array.from({ length }, () => lists[(seed = (seed * 48271) % 2147483647) % lists.length]);
}

/** By arity: calls `fns` in turn at one call site, `count` times in all. Both lengths are powers of two. */
export const loops = Object.fromEntries(
  [0, 1, 2, 3, 5].map((arity) => {
    const args = Array.from({ length: arity }, (_, i) => `args[${i}]`).join(', ');
    const body = `
      const turns = fns.length - 1, shift = Math.log2(fns.length), mask = calls.length - 1;
      let sum = 0;
      for (let i = from; i < from + count; i++) {
        const fn = fns[i & turns], args = calls[(i >> shift) & mask];
        sum += fn(${args});
      }
      if (sum !== count) throw new Error('wrong results');`;
    return [arity, new Function('fns', 'calls', 'from', 'count', body)];
  }),
);

/** Runs every configuration of a library, on every type and arity, through the call sites that will be timed. */
export function simulateApplication(library) {
  const { others = [], ...makers } = library;
  for (let round = 0; round < 3; round++) {
    for (const arity of [0, 1, 2, 3, 5]) {
      for (const type of TYPES) {
        const shape = { arity, type, max: 16 };
        const lists = argumentLists(shape, 32);
        const calls = Array.from({ length: 128 }, (_, i) => lists[i >> 2]);
        const applies = ([kind]) =>
          kind === 'last' || (kind === 'weak' ? type === 'object' && (arity === 1 || arity === 3) : arity % 2 === 1);
        const made = [
          ...Object.entries(makers)
            .filter(applies)
            .map(([, make]) => make),
          ...(arity ? others : []),
        ];
        // Plain functions too, so that the site is as crowded for a library with one configuration as with many.
        const fns = [...made.map((make) => make(() => 1, shape)), () => 1, (a) => (a === fns ? 0 : 1)];
        for (const fn of fns) loops[arity]([fn], calls, 0, 2048);
      }
    }
  }
}
