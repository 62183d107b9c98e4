import { peekExpired, resolvedValueOf, type Args, type HeldEntry, type OpenCache } from '@memokit/core';
import type { TapeHolder, Tape } from './tape';

export type Ref<T> = Pick<WeakRef<T & object>, 'deref'>;

export const refTo = <T extends object>(target: T, isWeak: boolean | undefined): Ref<T> =>
  isWeak ? new WeakRef(target) : { deref: () => target };

/** One entry's hold on the open sources in its value. */
export class Claim implements TapeHolder {
  readonly #tapes = new Set<Tape>();

  constructor(
    /** Weak for a request's cache, which must be collected with its request. */
    readonly cache: Ref<OpenCache>,
    readonly key: Args,
    readonly value: object,
    readonly isPromised: boolean,
    /** Hears that the claim has no open source left. */
    private readonly onEmpty: (claim: Claim) => void,
  ) {}

  add(tape: Tape): void {
    this.#tapes.add(tape);
    tape.hold(this);
    if (!tape.isOpen) this.onEnd(tape);
  }

  /** The entry, unless it has left. One that has expired is there until it is swept. */
  entry(): HeldEntry | undefined {
    const cache = this.cache.deref();
    const entry = cache && peekExpired(cache, this.key);
    return entry && resolvedValueOf(entry) === this.value ? entry : undefined;
  }

  /** A source that fails is forgotten, as a rejection is. */
  onEnd(tape: Tape): void {
    this.#tapes.delete(tape);
    if (this.#tapes.size === 0) this.onEmpty(this);
    if (tape.isBroken && this.entry()) this.cache.deref()!.delete(this.key, 'rejected');
  }

  release(): void {
    this.#tapes.forEach((tape) => tape.release(this));
    this.#tapes.clear();
  }
}
