import type { Args } from '../cache/cache';

/** Why a function ran, instead of the call being answered from the cache. */
export type RunReason =
  'missing' | 'expired' | 'refresh' | 'tag' | 'file' | 'input' | 'call' | 'damaged' | 'store failure';

export interface Cause {
  readonly reason: RunReason;
  /** For `tag` the tag, for `file` the absolute path, and for `call` the name of the function that was called. */
  readonly detail?: string | undefined;
}

/** One run of a memoized function, once it is known what has become of its result. */
export interface RunEvent extends Cause {
  /** The function's name. */
  readonly name: string;
  /** The call's arguments. */
  readonly args: Args;
  /** The milliseconds that the function took, without the time to store its result. */
  readonly duration: number;
  /** What the function threw or rejected with. The field is there only if the run failed. */
  readonly error?: unknown;
  /** Why the result was not kept, if it was not. The words are for people, and may change. */
  readonly notStored?: string | undefined;
}

export type RunListener = (run: RunEvent) => unknown;
