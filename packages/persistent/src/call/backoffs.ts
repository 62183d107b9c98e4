import { backOff, type Backoff } from '@memokit/async';
import type { Location } from '../entry/location';

const MAX_BACKOFFS = 10_000;

/** For each entry that the function has failed to replace: how long to pause before the next try. */
export class Backoffs {
  readonly #byDigest = new Map<string, Backoff>();

  of({ digest }: Location): Backoff | undefined {
    return this.#byDigest.get(digest);
  }

  noteFailure({ digest }: Location): void {
    const backoffs = this.#byDigest;
    backoffs.set(digest, backOff(backoffs.get(digest), Date.now()));
    if (backoffs.size > MAX_BACKOFFS) backoffs.delete(backoffs.keys().next().value!);
  }

  noteSuccess({ digest }: Location): void {
    this.#byDigest.delete(digest);
  }

  clear(): void {
    this.#byDigest.clear();
  }
}
