export const MAX_DEPTH = 1000;

/** What a value counts for against the budget, beside the characters or bytes in it. */
const VALUE_COST = 32;
/** Shared parts may be written out again for about a million values, plus 16 times the distinct content. */
const REPEAT_ALLOWANCE = VALUE_COST * 2 ** 20;
const REPEAT_FACTOR = 16;

/** A property name, an index, or text to show as it is. */
export type Step = string | number | [string];

/** Where a walk through the arguments stands, and the limits that it must keep to. */
export class Walk {
  readonly path: Step[] = [];
  /** The depth of each object that is being walked, and -1 for those that were. */
  private readonly depths = new Map<object, number>();
  private depth = 0;
  /** The depth from which the walk is inside an object that it has written before. */
  private repeatingFrom = Infinity;
  private budget = REPEAT_ALLOWANCE;

  /** How many levels up an object stands, if the walk is inside it. */
  levelsUpTo(value: object): number | undefined {
    const depth = this.depths.get(value) ?? -1;
    return depth < 0 ? undefined : this.depth - depth;
  }

  enter(value: object): void {
    if (this.depth > MAX_DEPTH) this.fail(`is nested more than ${MAX_DEPTH} levels deep`, RangeError);
    if (this.depths.has(value)) this.repeatingFrom = Math.min(this.repeatingFrom, this.depth);
    this.depths.set(value, this.depth++);
  }

  leave(value: object): void {
    this.depths.set(value, -1);
    if (--this.depth === this.repeatingFrom) this.repeatingFrom = Infinity;
  }

  /** Counts a value of `length` characters or bytes. `isFree` content takes no memory of its own. */
  count(length: number, isFree = this.repeatingFrom < Infinity): void {
    this.budget += (VALUE_COST + length) * (isFree ? -1 : REPEAT_FACTOR);
    if (this.budget < 0) this.fail('repeats shared parts so often that the key would be huge', RangeError);
  }

  fail(problem: string, Kind = TypeError): never {
    const steps = this.path.slice(0, 20).map((step) => {
      if (Array.isArray(step)) return step[0];
      return typeof step === 'string' && /^[A-Za-z_$][\w$]*$/.test(step) ? `.${step}` : `[${JSON.stringify(step)}]`;
    });
    const path = `args${steps.join('')}${this.path.length > steps.length ? '…' : ''}`;
    throw new Kind(`stableKey: ${path} ${problem}. Leave it out, or give a key function of your own`);
  }
}
