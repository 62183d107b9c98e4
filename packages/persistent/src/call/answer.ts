import type { Found } from '../entry/reading';
import type { HostStreams } from '../streams/chunk-source';
import { resultOf } from '../streams/results';

/** What one caller gets: a value, a stream, or the word that it must make a run of its own, or call the function. */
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
  isStale?: boolean;
  /** It is an old value, which stands in for this failure of the function. */
  readonly failure?: { readonly error: unknown };
  take(): Share;
}

/** An answer whose first caller gets `first`, and each later one what `later` gives. */
export function answerOf(origin: Answer['origin'], first: () => Share, later: () => Share): Answer {
  let next = first;
  return {
    origin,
    take() {
      const give = next;
      next = later;
      return give();
    },
  };
}

export const asValue = (result: unknown): Share => ({ kind: 'value', result });

export function storedAnswer(found: Found, streams: HostStreams | undefined): Answer {
  if (!found.source)
    return answerOf(
      'store',
      () => asValue(found.value),
      () => asValue(found.decodeAgain()),
    );
  const { source } = found;
  return answerOf(
    'store',
    () => ({ kind: 'stream', result: resultOf(source, streams) }),
    () => ({ kind: 'own run' }),
  );
}
