// For `onRun`: why a persisted function runs, and why its result is not stored.
import { INVALIDATED, type Cause } from '@memokit/core';
import { isFailure, messageOf } from '../faults/errors';
import type { PersistedRun } from './persisted-run';

export const NOT_ENCODED = 'it cannot be encoded';

export function causeOfRun({ purpose, isReplacing, trace, attempts }: PersistedRun): Cause | undefined {
  if (purpose === 'refresh') return { reason: 'refresh' };
  if (isReplacing) return { reason: 'expired' };
  if (trace?.cause) return trace.cause;
  if (attempts.hasMetDamage) return { reason: 'damaged' };
  if (attempts.hasMissedRead) return { reason: 'store failure' };
}

/** For a run that has stored nothing, though none of its steps has refused the result. */
export function whyNotStored({ attempts: { obstacle }, trace, isInvalidated }: PersistedRun): string {
  if (!obstacle) return trace?.refusal ?? (isInvalidated ? INVALIDATED : 'the store failed');
  const problem = messageOf(obstacle).split(' is not stored: ')[1];
  return problem ?? (isFailure(obstacle, 'TOO_LARGE') ? 'it is too large for the store' : NOT_ENCODED);
}
