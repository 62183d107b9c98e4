import type { Args } from '@memokit/core';

export type Covers = (args: Args, value: unknown, tags: readonly string[]) => boolean;

/** A point in the log. `covers` is the invalidation that came next, if one has. */
export interface Mark {
  covers?: Covers;
  next?: Mark;
}

/** A hung computation would hold the whole log since its start, so the log is cut this often. */
const LINKS_BEFORE_CUT = 1024;

/** The invalidations by tag or by value. Whether they cover a computation is known only once it has a value. */
export class Doubts {
  latest: Mark = {};
  private count = 0;

  raise(covers: Covers): void {
    const mark = this.latest;
    this.latest = {};
    if (++this.count % LINKS_BEFORE_CUT === 0) mark.covers = () => true;
    else Object.assign(mark, { covers, next: this.latest });
  }
}

export const isInDoubt = (since: Mark) => since.covers !== undefined;

export function isCovered(since: Mark, ...subject: Parameters<Covers>): boolean {
  for (let mark: Mark | undefined = since; mark?.covers; mark = mark.next) {
    if (mark.covers(...subject)) return true;
  }
  return false;
}
