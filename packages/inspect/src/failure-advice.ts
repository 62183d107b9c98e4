import { NOTABLE, type Adviser } from './adviser';
import { count, percent } from './words';

/** It gives no `options`, as only the user knows how long a caller may wait, or a failure may be kept. */
export const mendFailures: Adviser = ({ async, misses, calls }, { settings }) => {
  // A run that all its callers left is a cause of misses too, but no failure of the function.
  if (!async || Math.min(misses.failed, async.failures) < NOTABLE * calls) return false;
  const { runs, failures, timeouts } = async;
  const keep = `${settings.errorMaxAge ? 'raise' : 'set'} errorMaxAge`;
  if (2 * timeouts > failures) {
    return {
      kind: 'timeout',
      text: `${percent(timeouts / runs)} of runs timed out after ${count(settings.timeout!)} ms. Raise timeout if they need longer, or ${keep} to try again less often.`,
    };
  }
  const fallback = settings.staleIfError ? '' : ' With staleIfError, callers get the last good value instead.';
  return {
    kind: 'errorMaxAge',
    text: `${percent(failures / runs)} of runs failed. To try again less often, ${keep}.${fallback}`,
  };
};
