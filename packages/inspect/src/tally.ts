import type { Args } from '@memokit/core';
import { stableKey } from '@memokit/keys';
import type { ResultKind } from './result-kinds';
import { Savings } from './savings';
import type { Findings, Misses, Verification } from './types';

const EXAMPLES_PER_CAUSE = 2;
const EXAMPLE_LENGTH = 120;

function preview(args: Args): string {
  try {
    const text = stableKey(...args).slice(1, -1);
    // Joined anew, as a slice would keep the whole text alive.
    return [...Array.from(text.slice(0, EXAMPLE_LENGTH)), text.length > EXAMPLE_LENGTH ? '…' : ''].join('');
  } catch {
    return args.map((arg) => typeof arg).join();
  }
}

/** The counts of one inspected function. */
export class Tally {
  /** What the entries weigh now, in a cache with a `maxWeight`. */
  totalWeight = (): number => 0;
  readonly savings = new Savings();
  spentMs = 0;
  readonly misses: Misses = {
    newArguments: 0,
    newObject: 0,
    evicted: 0,
    expired: 0,
    invalidated: 0,
    anotherThis: 0,
    failed: 0,
  };
  readonly verification: Verification = {
    checked: 0,
    impure: 0,
    stale: 0,
    mutatedArgument: 0,
    mutatedResult: 0,
    confusedCalls: 0,
  };
  readonly newObjects: Record<string, number> = {};
  readonly mutations: Record<string, number> = {};
  readonly examples: Findings['examples'] = [];
  /** Whether an argument was seen that `stableKey` may refuse. */
  hasOpaqueArgument = false;
  /** Whether calls that `stableKey` would give one entry had different results. */
  hasUnlikeResults = false;
  readonly resultKinds = new Set<ResultKind>();
  /** Under `verify`: whether a result was seen that `structuredClone` would refuse or alter. */
  hasUncloneableResult = false;
  /** Under `verify`: a `maxArgs` that tells apart the calls that the given one mixed up, if there were any. */
  neededArgs: number | undefined;
  /** Misses that only surplus arguments caused. See surplus-arguments.ts. */
  readonly surplus = { misses: 0, withNewObject: 0, isCallback: false, changesResult: false };

  constructor(private readonly showsArguments: boolean | undefined) {}

  show(cause: string, args: Args): void {
    if (this.showsArguments && this.examples.filter((example) => example.cause === cause).length < EXAMPLES_PER_CAUSE)
      this.examples.push({ cause, args: preview(args) });
  }
}

/** Counts the positions at which two lists of hashes differ. */
export function countDifferences(counts: Record<string, number>, a: number[], b: number[], name?: string): void {
  a.forEach((hash, i) => {
    const position = name ?? `args[${i}]`;
    if (hash !== b[i]) counts[position] = (counts[position] ?? 0) + 1;
  });
}
