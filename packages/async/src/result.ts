import { isObject, type Args, type Call } from '@memokit/core';
import type { Mark } from './doubts';
import type { Flight } from './flight';
import type { Backoff } from './freshness';
import type { Ticket } from './ledger';

/** What a result needs while it is being computed, and lets go of afterwards. */
export interface Work {
  readonly flight: Flight;
  /** Where the result will be stored, and the `this` that computes it. */
  readonly call: Omit<Call, 'value'> & { args: Args };
  readonly since: Mark;
  /** The cache's own `settle`, while the result is stored. */
  settle?: Call['settle'];
}

/** The results that follow one another in one entry. */
export interface Line {
  /** The one in the cache. */
  current: Result;
  /** The newest that is being computed. */
  pending: Result | undefined;
  backoff: Backoff | undefined;
}

/** One computation's result, from its start until it leaves the cache. The cache holds its `promise`. */
export class Result {
  // The first four are all that a hit reads, and lie together.
  /** Kept here only while the result stands in the cache as its entry's owner. */
  owner: unknown = undefined;
  work: Work | undefined = undefined;
  /** Spares a hit fetching `freshUntil`, which lies in a box of its own. */
  isAgeless = true;
  freshUntil = Infinity;
  readonly line: Line;
  value: unknown = undefined;
  hasFailed = false;
  tags: readonly string[] = [];
  /** Set when it is invalidated, in case the cache that holds it is out of reach, as another request's is. */
  isRevoked = false;
  ticket: Ticket | undefined = undefined;
  /** Both are set when it is stored. */
  key: HeldList | undefined = undefined;
  args: HeldList | undefined = undefined;

  constructor(
    readonly promise: Promise<unknown>,
    /** Higher for a computation that began later. */
    readonly order: number,
    line?: Line,
  ) {
    this.line = line ?? { current: this, pending: undefined, backoff: undefined };
  }

  expireAt(time: number): void {
    this.freshUntil = time;
    this.isAgeless = time === Infinity;
  }

  /** Lets it stand where a `WeakRef` to it may. */
  deref(): this {
    return this;
  }
}

/** A list, or a way to get it back for as long as all its objects live. */
export type HeldList = Args | (() => Args | undefined);

export function holdWeakly(list: Args): HeldList {
  const parts = list.map((part) => (isObject(part) ? new WeakRef(part) : part));
  return () => {
    const live = parts.map((part) => (isObject(part) ? (part as WeakRef<object>).deref() : part));
    return live.every((part, i) => part !== undefined || parts[i] === undefined) ? live : undefined;
  };
}

export const listOf = (held: HeldList | undefined) => (typeof held === 'function' ? held() : held);
