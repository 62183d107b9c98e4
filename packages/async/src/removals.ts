import { sameArgs, type Args, type Cause } from '@memokit/core';
import { holdWeakly } from './hold-weakly';

/** How many removals to remember. The number is small because each reported run searches the whole list. */
const REMEMBERED = 1000;

/** For `onRun`: why a function's latest entries have left its cache. It keeps no object alive. */
export class Removals {
  readonly #latest: { readonly key: () => Args | undefined; readonly cause: Cause }[] = [];

  add(key: Args, cause: Cause): void {
    if (this.#latest.push({ key: holdWeakly(key), cause }) > REMEMBERED) this.#latest.shift();
  }

  /** Gives the cause for a key, and forgets it. */
  take(key: Args): Cause | undefined {
    for (let i = this.#latest.length; i-- > 0;) {
      const removed = this.#latest[i]!.key();
      if (removed && sameArgs(removed, key)) return this.#latest.splice(i, 1)[0]!.cause;
    }
  }
}
