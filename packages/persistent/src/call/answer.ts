import type { Found } from '../entry/reading';
import type { HostStreams } from '../streams/chunk-source';
import { resultOf } from '../streams/results';

/**
 * What one caller gets from a run: a value, a stream, or an instruction. `own run` means that the caller is too late to
 * share a stream, and must start another run. `own call` means that the value cannot be copied, so the caller must call
 * the function itself.
 */
export type Share =
  | { readonly kind: 'value' | 'stream'; readonly result: unknown }
  | { readonly kind: 'own run' }
  | { readonly kind: 'own call' };

/** The outcome of a run. No two callers get the same object. */
export interface Answer {
  readonly origin: 'store' | 'function';
  /** The run goes on until its stream ends. */
  readonly isLive?: boolean;
  /** It is past its `maxAge`. */
  readonly isStale?: boolean;
  /** Set if the answer is an old value, served under `staleIfError` because the function failed with this error. */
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
