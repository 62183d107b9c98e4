// What the `this` of a control means. `f.has(1)` has `f` as its `this`, so it asks on behalf of no particular owner.
// `f.has.call(service, 1)` asks on behalf of `service`.
import type { Args } from '../cache/cache';
import type { Call, CallCache } from './call-cache';
import { seesAnyway, type Holder } from '../rules/owner';
import type { Match } from '../cache/slots';

/** The call that a control of `holder` is asked about. */
export function askedCall(calls: CallCache, self: unknown, holder: unknown, args: Args): Call {
  return calls.callOf(self === holder ? undefined : self, args);
}

/** The entry that `has` and `peek` see. */
export function visibleMatch(
  calls: CallCache,
  self: unknown,
  holder: Holder | undefined,
  args: Args,
): Match | undefined {
  const matches = calls.matches(askedCall(calls, self, holder, args));
  return matches.find(({ entry }) => calls.serves(entry, self) || seesAnyway(self, entry.owner, holder ?? {}));
}
