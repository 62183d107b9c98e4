import {
  CallCache,
  isNativePromise,
  hasFailed,
  isPending,
  resolvedValueOf,
  scans,
  type Args,
  type Callable,
  type HeldEntry,
  type OpenCache,
} from '@memokit/core';
import { combine, type Fingerprints } from './fingerprint';
import type { Snapshot } from './history';
import { isSingleUse, kindOf } from './result-kinds';
import { arityOf } from './signature';
import { countDifferences, type Tally } from './tally';
import type { InspectSettings, Verification } from './types';

type Cause = Exclude<keyof Verification, 'checked'>;

/** Computes a share of the hits again, and says why a result differs. */
export function createVerifier(
  fn: Callable,
  settings: InspectSettings,
  cache: OpenCache,
  tally: Tally,
  { structureOf, identitiesOf }: Fingerprints,
) {
  const { verify: rate = 0, maxArgs = Infinity, sameResult } = settings;
  const expires = [settings.maxAge, cache.traits.maxAge].some((maxAge = Infinity) => maxAge !== Infinity);
  const changedSource: Cause = expires || settings.tags || cache.traits.isScoped ? 'stale' : 'impure';
  const relevantArgs = Math.max(maxArgs, arityOf(fn));
  const calls = new CallCache(cache, settings);
  let credit = 0;

  function snapshotOf(all: Args): Snapshot {
    const args = all.slice(0, relevantArgs);
    // The observer sees only what `key` gave, and `stableKey` may be advised in its place.
    if (settings.key)
      for (const arg of args.slice(0, maxArgs)) structureOf(arg, () => (tally.hasOpaqueArgument = true));
    return { identities: identitiesOf(args), structures: args.map((arg) => structureOf(arg)) };
  }

  /** The entry is read, as a caller may have got a copy, and waiting for its promise would hide a rejection. */
  function settledEntry(key: Args): HeldEntry | undefined {
    const entry = cache.peek(scans(settings) ? calls.callOf(undefined, key).key : key);
    return entry && !isPending(entry) && !hasFailed(entry) ? entry : undefined;
  }

  function survivesCloning(value: unknown): boolean {
    let isReadable = true;
    const structure = structureOf(value, () => (isReadable = false));
    try {
      return isReadable && structureOf(structuredClone(value)) === structure;
    } catch {
      return false;
    }
  }

  function noteResult(snapshot: Snapshot, key: Args, value: unknown): void {
    const entry = sameResult && settledEntry(key);
    snapshot.result = structureOf(value);
    snapshot.stored = entry ? structureOf(resolvedValueOf(entry)) : snapshot.result;
    tally.hasUncloneableResult ||= !survivesCloning(value);
  }

  function passesSameResult(stored: unknown, fresh: unknown): boolean {
    try {
      return !!sameResult?.(stored, fresh);
    } catch {
      // Without `verify` it would not have been asked, so the caller must not hear of this.
      return false;
    }
  }

  /** Why the function gives another result than it did. */
  function causeOf(then: Snapshot | undefined, now: Snapshot): Cause {
    if (!then) return changedSource;
    const differs = (hashes: keyof Pick<Snapshot, 'identities' | 'structures'>) =>
      combine(then[hashes].slice(0, maxArgs)) !== combine(now[hashes].slice(0, maxArgs));
    if (differs('structures')) {
      if (differs('identities')) return 'confusedCalls';
      countDifferences(tally.mutations, now.structures.slice(0, maxArgs), then.structures);
      return 'mutatedArgument';
    }
    for (let i = Math.max(then.identities.length, now.identities.length) - 1; i >= maxArgs; i--) {
      if (then.identities[i] === now.identities[i] && then.structures[i] === now.structures[i]) continue;
      tally.neededArgs = Math.max(tally.neededArgs ?? 0, i + 1);
      return 'confusedCalls';
    }
    return changedSource;
  }

  /** Where the function `mayFail`, as a request to a server may, a failure says nothing about the cached value. */
  function check(recompute: () => unknown, args: Args, key: Args, then: Snapshot | undefined, mayFail = false): void {
    const entry = settledEntry(key);
    if (!entry) return;
    const stored = resolvedValueOf(entry);
    // Comparing it would use it up, and a second one would be left open.
    if (isSingleUse(kindOf(stored))) return;
    const cached = structureOf(stored);
    const now = snapshotOf(args);

    function record(cause: Cause | undefined): void {
      tally.verification.checked++;
      if (!cause) return;
      tally.verification[cause]++;
      tally.show(cause, args);
    }

    function compare(fresh: unknown): void {
      const result = structureOf(fresh);
      if (result === cached) record(undefined);
      else if (result !== then?.result && !passesSameResult(stored, fresh)) record(causeOf(then, now));
      else record(then && cached !== then.stored ? 'mutatedResult' : undefined);
    }

    const fail = () => (mayFail ? undefined : record(causeOf(then, now)));
    let fresh;
    try {
      fresh = recompute();
    } catch {
      return fail();
    }
    if (isNativePromise(fresh)) fresh.then(compare, fail);
    else compare(fresh);
  }

  /** Spreads the checks evenly, so that a run can be repeated. */
  const isDue = () => (credit += rate) >= 1 - 1e-9 && (credit--, true);

  return { snapshotOf, noteResult, check, isDue };
}
