const AT_ONCE = 8;

export const inParts = <T>(items: readonly T[], size: number): T[][] =>
  Array.from({ length: Math.ceil(items.length / size) }, (_, i) => items.slice(i * size, (i + 1) * size));

/** Does the work for every item, a few at a time. It stops at the first failure. */
export async function eachOf<T>(items: readonly T[], work: (item: T) => Promise<unknown>): Promise<void> {
  for (const some of inParts(items, AT_ONCE)) await Promise.all(some.map(work));
}
