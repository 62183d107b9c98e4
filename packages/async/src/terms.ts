/** Until when an entry is fresh, and the tags by which it can be invalidated. */
export interface Terms {
  readonly freshUntil: number;
  readonly tags: readonly string[];
  readonly isFailure?: boolean;
}

/** The deadline of an entry that has no value to serve: it is pending, or was invalidated. */
export const NO_VALUE = -Infinity;

export const NO_TAGS: readonly string[] = [];
export const UNSERVED: Terms = { freshUntil: NO_VALUE, tags: NO_TAGS };
