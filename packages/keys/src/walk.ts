export const MAX_DEPTH = 1000;

/** What a value counts for against the budget, beside the characters or bytes in it. */
const VALUE_COST = 32;
/** Shared parts may be written out again for about a million values, plus 16 times the distinct content. */
const REPEAT_ALLOWANCE = 33_554_432;
const REPEAT_FACTOR = 16;
/** Small keys need no limit, and would spend a good part of their time on a set of the objects seen. */
const WATCH_REPEATS_AFTER = 1_048_576;

/** A property name, an index, or text to show as it is. */
export type Step = string | number | [string];

/** Where a walk through the arguments stands, and the limits that it must keep to. */
export class Walk {
  /** The objects that the walk is inside, from the outermost. */
  readonly #ancestors: object[] = [];
  /** The step that was last taken from each of them. */
  readonly #steps: Step[] = [];
  #seen: Set<object> | undefined;
  /** The depth from which the walk is inside an object that it has written before, or -1. */
  #repeatingFrom = -1;
  #budget = REPEAT_ALLOWANCE;

  /** How many levels up an object stands, or 0 unless the walk is inside it. */
  levelsUpTo(value: object): number {
    const depth = this.#ancestors.indexOf(value);
    return depth < 0 ? 0 : this.#ancestors.length - depth;
  }

  enter(value: object): void {
    const depth = this.#ancestors.length;
    if (depth > MAX_DEPTH) this.fail(`is nested more than ${MAX_DEPTH} levels deep`, { Kind: RangeError });
    if (this.#budget > REPEAT_ALLOWANCE + WATCH_REPEATS_AFTER) this.#seen ??= new Set();
    if (this.#seen?.has(value) && this.#repeatingFrom < 0) this.#repeatingFrom = depth;
    this.#seen?.add(value);
    this.#ancestors.push(value);
  }

  /** Moves on to a part of the object that was entered last. */
  step(step: Step): void {
    this.#steps[this.#ancestors.length - 1] = step;
  }

  leave(): void {
    this.#ancestors.pop();
    if (this.#ancestors.length === this.#repeatingFrom) this.#repeatingFrom = -1;
  }

  /** Counts a value of `length` characters or bytes. `isFree` content takes no memory of its own. */
  count(length: number, isFree = this.#repeatingFrom >= 0): void {
    this.#budget += (VALUE_COST + length) * (isFree ? -1 : REPEAT_FACTOR);
    if (this.#budget < 0) this.fail('repeats shared parts so often that the key would be huge', { Kind: RangeError });
  }

  fail(problem: string, { Kind = TypeError, remedy = 'Leave it out, or use the key option' } = {}): never {
    const depth = this.#ancestors.length;
    const steps = this.#steps.slice(0, Math.min(depth, 20)).map((step) => {
      if (Array.isArray(step)) return step[0];
      return typeof step === 'string' && /^[A-Za-z_$][\w$]*$/.test(step) ? `.${step}` : `[${JSON.stringify(step)}]`;
    });
    throw new Kind(`stableKey: args${steps.join('')}${depth > 20 ? '…' : ''} ${problem}. ${remedy}`);
  }
}
