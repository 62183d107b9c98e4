import type { RunReport } from '@memokit/core';
import { ignore } from '../faults/errors';
import { withinTimeout, type StartTimer } from '../faults/within';
import { sourceOf } from '../streams/results';
import type { Environment } from './environment';
import { argumentsOf, type LocatedCall } from './located-call';

/** Calls the user's function, within its `timeout`, and counts that in `stats`. */
export async function callFunction(
  env: Environment,
  located: LocatedCall,
  report: RunReport | undefined,
  startTimer?: StartTimer,
): Promise<unknown> {
  const { stats } = env.settings;
  const startedAt = performance.now();
  stats.runs++;
  try {
    return await callWithinTimeout(env, located, startTimer);
  } catch (error) {
    stats.failures++;
    report?.fail(error);
    throw error;
  } finally {
    report?.stopClock();
    stats.runTime += performance.now() - startedAt;
  }
}

function callWithinTimeout({ fn, settings }: Environment, located: LocatedCall, startTimer: StartTimer | undefined) {
  const { host, group, names, timeout, freshness } = settings;
  const call = () => fn.apply(located.self, argumentsOf(settings, located));
  const result = host.groups && !group ? host.groups.callOutside(names[2], call) : Promise.resolve(call());
  if (timeout === undefined) return result;

  const cancel = (late: unknown) => sourceOf(late, host.streams)?.cancel();
  const report = (error: unknown) => freshness.report(error, located.args);
  const onTimeout = () => void result.then(cancel, report).catch(ignore);
  return withinTimeout(timeout, `The call to ${names[2]}`, result, onTimeout, startTimer);
}
