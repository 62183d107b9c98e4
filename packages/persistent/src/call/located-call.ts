import type { Args } from '@memokit/core';
import { currentFrame, type Frame } from '@memokit/group';
import { stableKey } from '@memokit/keys';
import type { Location } from '../entry/location';
import { codeOf } from '../faults/errors';
import type { Settings } from '../settings';

const CHANGED = 'ERR_MEMOKIT_ARGUMENT_CHANGED';

/** A call, and where its entry lives. */
export interface LocatedCall extends Location {
  readonly self: unknown;
  readonly args: Args;
  readonly keyText: string;
  /** In a group: the run of a member that has made the call. */
  readonly caller: Frame | undefined;
  /** The function's count of resets when the call was made. */
  readonly resets: number;
}

export function locateCall({ key, namespace, group, resets }: Settings, self: unknown, args: Args): LocatedCall {
  const keyText = key ? stableKey(key.apply(self, args as unknown[])) : stableKey(...args);
  const location = namespace.locate(keyText);
  const caller = group && currentFrame();
  return { key: location.key, digest: location.digest, keyText, self, args, caller, resets: resets.count };
}

/**
 * The arguments as they were at the call. The function runs only after the store has answered, and its caller
 * may have changed them since, as a loop that reuses an options object does.
 */
export function argumentsOf({ key }: Settings, { args, keyText }: LocatedCall): unknown[] {
  if (key || stableKey(...args) === keyText) return args as unknown[];
  try {
    return JSON.parse(keyText) as unknown[];
  } catch {
    const error = new TypeError('An argument was changed between the call and the run of the function. Pass a copy');
    throw Object.assign(error, { code: CHANGED });
  }
}

/** This error concerns only the caller whose argument changed, and not the other callers of the same run. */
export const isChangedArgument = (error: unknown): boolean => codeOf(error) === CHANGED;
