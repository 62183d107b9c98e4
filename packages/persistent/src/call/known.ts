import type { Dependencies } from '../entry/entry-format';

/** A value that may be remembered in `memory`. `knownAt` is the last time at which it was surely the store's. */
export interface Known {
  readonly value: unknown;
  readonly freshUntil: number;
  readonly knownAt: number;
  /** With tags or a group. If they are too many to keep, `any` invalidation in this process counts. */
  readonly tags: readonly string[] | 'any' | undefined;
  /** For a value that may rest on files: false once this process has reason to look at them again. */
  readonly holds?: (() => boolean) | undefined;
}

export function knownOf(
  value: unknown,
  {
    freshUntil,
    knownAt,
    dependencies,
  }: { freshUntil: number; knownAt: number; dependencies?: Dependencies | undefined },
): Known {
  return { value, freshUntil, knownAt, tags: dependencies?.tags.map(([name]) => name) };
}
