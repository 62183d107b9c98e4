// For `onRun`: why a persisted function runs, and why its result is not stored.
import { INVALIDATED, type Args, type Cause } from '@memokit/core';
import type { Trace } from '../dependencies/trace';
import type { Attempts } from '../faults/attempts';
import { isFailure, messageOf } from '../faults/errors';
import type { Settings } from '../settings';
import type { LocatedCall } from './located-call';

/** What a report needs to know of a `PersistedRun`. */
interface Run {
  readonly purpose: string;
  readonly isReplacing: boolean;
  readonly isInvalidated: boolean;
  readonly trace: Trace | undefined;
  readonly attempts: Attempts;
}

export const NOT_ENCODED = 'it cannot be encoded';

/** A copy from the key text where that is JSON, as the function may change its arguments before it is reported. */
export function argumentsToReport({ key }: Settings, { args, keyText }: LocatedCall): Args {
  try {
    return key ? args : (JSON.parse(keyText) as Args);
  } catch {
    return args;
  }
}

export function causeOfRun({ purpose, isReplacing, trace, attempts }: Run): Cause | undefined {
  if (purpose === 'refresh') return { reason: 'refresh' };
  if (isReplacing) return { reason: 'expired' };
  if (trace?.cause) return trace.cause;
  if (attempts.hasMetDamage) return { reason: 'damaged' };
  if (attempts.hasMissedRead) return { reason: 'store failure' };
}

/** For a run that has stored nothing, though none of its steps has refused the result. */
export function whyNotStored({ attempts: { obstacle }, trace, isInvalidated }: Run): string {
  if (!obstacle) return trace?.refusal ?? (isInvalidated ? INVALIDATED : 'the store failed');
  const problem = messageOf(obstacle).split(' is not stored: ')[1];
  return problem ?? (isFailure(obstacle, 'TOO_LARGE') ? 'it is too large for the store' : NOT_ENCODED);
}
