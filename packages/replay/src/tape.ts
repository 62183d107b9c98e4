import { atOnce, callEach } from '@memokit/core';
import type { Feed } from './feed';

/** An entry or a reader that keeps a source open. */
export interface TapeHolder {
  /** Hears that the source has ended, failed or been closed. */
  onEnd?(tape: Tape): void;
}

/** A holder that never lets go. */
export const FOR_EVER: TapeHolder = {};

export const ignore = (): void => {};

/** The items that one source has given so far. It closes the source when its last holder lets go. */
export class Tape {
  readonly items: unknown[] = [];
  readonly #holders = new Set<TapeHolder>();
  #feed: Feed | undefined;
  #end: { value: unknown } | { error: unknown } | undefined;
  #pulling: Promise<void> | undefined;

  constructor(feed: Feed) {
    this.#feed = feed;
    feed.onFailure?.((error) => {
      try {
        this.#finish({ error });
      } catch {
        // It is from `onEvict`, and there is no call for it to reach.
      }
    });
  }

  get isOpen(): boolean {
    return this.#end === undefined;
  }

  /** The source has failed, or was closed before its end. */
  get isBroken(): boolean {
    return this.#end !== undefined && 'error' in this.#end;
  }

  hold(holder: TapeHolder): void {
    if (this.isOpen) this.#holders.add(holder);
  }

  release(holder: TapeHolder): void {
    if (!this.#holders.delete(holder) || this.#holders.size > 0) return;
    const feed = this.#feed!;
    // A function may return this source again, and its readers must not take a part for the whole.
    this.#finish({ error: new Error('replay: this source was closed when its last entry and reader had left') });
    // Whoever happens to let go last is not to blame for an error in closing.
    new Promise((resolve) => resolve(feed.close())).catch(ignore);
  }

  /** Whether there is an item at `index`, which is at most one past the last. For a synchronous source. */
  reach(index: number): boolean {
    if (index === this.items.length && this.isOpen) {
      try {
        const step = atOnce('replay: next() of an iterator without Symbol.asyncIterator', this.#feed!.next());
        this.#add(step as IteratorResult<unknown>);
      } catch (error) {
        this.#finish({ error });
      }
    }
    return index < this.items.length;
  }

  /** As `reach`, for an async source. Readers who wait for the same item share one pull. */
  async reachAsync(index: number): Promise<boolean> {
    while (index === this.items.length && this.isOpen) {
      await (this.#pulling ??= this.#pull().finally(() => (this.#pulling = undefined)));
    }
    return index < this.items.length;
  }

  /** What the source returned. If it has failed, its error is thrown. */
  outcome(): unknown {
    const end = this.#end!;
    if ('error' in end) throw end.error;
    return end.value;
  }

  async #pull(): Promise<void> {
    try {
      this.#add(await this.#feed!.next());
    } catch (error) {
      this.#finish({ error });
    }
  }

  #add({ done, value }: IteratorResult<unknown>): void {
    if (done) this.#finish({ value });
    else this.items.push(value);
  }

  #finish(end: { value: unknown } | { error: unknown }): void {
    const holders = Array.from(this.#holders);
    this.#end ??= end;
    this.#feed = undefined;
    this.#holders.clear();
    callEach(holders.map((holder) => () => holder.onEnd?.(this)));
  }
}
