import type { Found } from '../entry/reading';
import type { HostStreams } from '../streams/chunk-source';
import { resultOf } from '../streams/results';

/**
 * What one caller gets: a value or a stream, or else the word that there is none for it. It needs its `own run` if it is
 * too late for a stream, and its `own call` of the function if the value cannot be copied.
 */
export type Share =
  | { readonly kind: 'value' | 'stream'; readonly result: unknown }
  | { readonly kind: 'own run' }
  | { readonly kind: 'own call' };

/** What a run has come to. No two of its callers get the same object. */
export interface Answer {
  readonly origin: 'store' | 'function';
  /** The run goes on until its stream ends. */
  readonly isLive?: boolean;
  /** It is past its `maxAge`. */
  readonly isStale?: boolean;
  /** It is an old value, which stands in for this failure of the function. */
  readonly failure?: { readonly error: unknown };
  take(): Share;
}

/** A `take` whose first caller gets what `first` gives, and each later one what `later` gives. */
export function firstAndLater(first: () => Share, later: () => Share): Answer['take'] {
  let next = first;
  return () => {
    const give = next;
    next = later;
    return give();
  };
}

export const asValue = (result: unknown): Share => ({ kind: 'value', result });

export function storedAnswer(found: Found, streams: HostStreams | undefined): Answer {
  const take = found.source
    ? firstAndLater(
        () => ({ kind: 'stream', result: resultOf(found.source, streams) }),
        () => ({ kind: 'own run' }),
      )
    : firstAndLater(
        () => asValue(found.value),
        () => asValue(found.decodeAgain()),
      );
  return { origin: 'store', isStale: Date.now() >= found.freshUntil, take };
}
