import type { Dependencies } from '../entry/entry-format';

/** A value that `memory` may keep. `knownAt` is the last time at which the store surely had this value. */
export interface Known {
  readonly value: unknown;
  readonly freshUntil: number;
  readonly knownAt: number;
  /** Set with tags or a group. `any` means too many tags to keep: every invalidation in this process then counts. */
  readonly tags: readonly string[] | 'any' | undefined;
  /** For a value that may depend on files: false once this process has a reason to check the files again. */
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
