// What the `this` of a control means. `f.has(1)` has `f` as its `this`, which names nobody;
// `f.has.call(service, 1)` asks as `service`.
import type { Args } from './cache';
import type { Call, CallCache } from './call-cache';
import { holdsControls } from './controls';
import type { Match } from './open-cache';

/** The call that a control of `holder` is asked about. */
export function askedCall(calls: CallCache, self: unknown, holder: unknown, args: Args): Call {
  return calls.callOf(self === holder ? undefined : self, args);
}

/** The entry that `has` and `peek` see: anyone's if they ask as nobody, or else one that the asker would be served. */
export function visibleMatch(calls: CallCache, self: unknown, holder: unknown, args: Args): Match | undefined {
  const matches = calls.matches(askedCall(calls, self, holder, args));
  if (self === undefined || self === holder) return matches[0];
  return matches.find(
    ({ entry }) => calls.serves(entry, self) || (entry.owner === undefined && holdsControls(self, holder)),
  );
}
