// A miss: take the key's lock, call the function, and store the result.
import { isObject } from '@memokit/core';
import { concat } from '../entry/bytes';
import type { Payload } from '../entry/codec';
import { endOf, isHint, type Age, type StoredArguments } from '../entry/entry-format';
import { encodeArguments } from '../entry/kept-arguments';
import type { Found } from '../entry/reading';
import { failure } from '../faults/errors';
import { sourceOf } from '../streams/results';
import { asValue, firstAndLater, type Answer, type Share } from './answer';
import type { Environment } from './environment';
import { callFunction } from './function-call';
import { argumentsOf } from './located-call';
import { knownOf } from './known';
import type { PersistedRun } from './persisted-run';
import { NOT_ENCODED } from './reporting';
import { readEntry, serve } from './serving';
import { answerWithStream } from './streaming';

const FIRST_POLL = 5;
const LONGEST_POLL = 250;

/** Gets a new result under the key's lock. Only a revalidation may get no answer, as when the lock is taken. */
export async function compute(env: Environment, run: PersistedRun): Promise<Answer | undefined> {
  run.keepAlive();
  try {
    const turn = await awaitTurn(env, run);
    if (turn === 'leave it') return;
    const answer = turn === 'compute' ? await produce(env, run) : serve(env, run, turn);
    if (!answer.isLive) env.backoffs.noteSuccess(run.located);
    return answer;
  } catch (error) {
    if (run.isReplacing && !run.isLeftOver) env.backoffs.noteFailure(run.located);
    throw error;
  }
}

/** Computes in the background, for a run that serves a stale entry. It never rejects. */
export async function revalidate(
  env: Environment,
  stale: PersistedRun,
  outdated: PersistedRun | undefined,
): Promise<void> {
  const { runs, settings, backoffs } = env;
  const { located, cohort } = stale;
  let source;
  try {
    // No need to wait: the outdated run is invalidated at once, and its lock is free by the next call.
    void outdated?.stepAside();
    const answer = await runs.start(located, 'revalidation', (run) => compute(env, run), cohort).answer;
    const share = answer?.take();
    source = share?.kind === 'stream' ? sourceOf(share.result, settings.host.streams) : undefined;
    if (!source || !answer?.isLive) return source?.cancel();
    // A stream is stored only as it is read.
    while (await source.next());
    backoffs.noteSuccess(located);
  } catch (error) {
    if (source) backoffs.noteFailure(located);
    settings.freshness.report(error, located.args);
  }
}

/**
 * Polls until the run has the lock, another process has stored a fresh entry, or the wait is too long. Waits for one
 * holder only: if that holder leaves no usable entry, the next holder may not leave one either.
 */
async function awaitTurn(env: Environment, run: PersistedRun): Promise<Found | 'compute' | 'leave it'> {
  const { host, lockWait, lockLease } = env.settings;
  const { purpose } = run;
  // The holder's stream may take any time to be read to its end.
  const longest = purpose === 'late call' ? Math.min(lockWait, lockLease) : lockWait;
  let deadline;
  for (let pause = FIRST_POLL; ; pause = Math.min(2 * pause, LONGEST_POLL)) {
    if (run.isLeftOver) return purpose === 'revalidation' ? 'leave it' : 'compute';
    run.beginLocking();
    const lock = await run.lease.take();
    if (lock === 'unavailable') return 'compute';
    if (lock === 'busy') run.arrive();
    if (lock === 'busy' && purpose === 'revalidation') return 'leave it';

    const found = purpose === 'refresh' ? undefined : await readEntry(env, run);
    if (found && Date.now() < found.freshUntil) return found;
    found?.source?.cancel();
    if (lock === 'held' || lock === 'handed on') return 'compute';
    if (performance.now() >= (deadline ??= performance.now() + longest)) {
      run.attempts.report(failure('LOCK_WAIT', `Another run has held ${run.located.key} for over ${longest} ms`));
      return 'compute';
    }
    await host.sleep(pause * (0.5 + Math.random() / 2));
  }
}

/** Calls the function. Calls it a second time if it read a result in memory that turns out to be outdated. */
async function produce(env: Environment, run: PersistedRun, isRepeat = false): Promise<Answer> {
  const { trace, located } = run;
  if (trace) await trace.prepare();
  // A repeat must not reset an invalidated run: it may have lost its lock, and must not store.
  if (!isRepeat) run.beginComputing();
  // Encode the arguments first, because the function may change them.
  const args = keptArgumentsOf(env, run);
  const value = await run.call((startTimer) => callFunction(env, located, run.report, startTimer));
  const age = ageOf(env, run, value, args);
  const source = sourceOf(value, env.settings.host.streams);
  if (source) return answerWithStream(env, run, source, age);
  const sealed = trace && age ? await trace.seal(age) : age;
  return trace?.isWorthRepeating && !isRepeat ? produce(env, run, true) : answerWithValue(env, run, value, sealed);
}

function keptArgumentsOf({ settings }: Environment, { located }: PersistedRun): StoredArguments | undefined {
  if (!settings.keepArgs || located.args.length === 0) return;
  return encodeArguments(settings.host.bytes, argumentsOf(settings, located));
}

/** The age to store a result with. `undefined` if the result is not to be kept. */
function ageOf(
  { settings }: Environment,
  { located, trace, report }: PersistedRun,
  value: unknown,
  args: StoredArguments | undefined,
): Age | undefined {
  try {
    const life = settings.freshness.lifeOf(value, located.args, report);
    const age = life === undefined ? undefined : { createdAt: Date.now(), life, arguments: args };
    trace?.noteResult(value, age);
    return age;
  } catch (error) {
    report?.fail(error);
    sourceOf(value, settings.host.streams)?.cancel();
    throw error;
  }
}

async function answerWithValue(
  env: Environment,
  run: PersistedRun,
  value: unknown,
  age: Age | undefined,
): Promise<Answer> {
  const { settings, storing, runs, memory } = env;
  const { encoding, host } = settings;
  let payload: Payload | undefined;
  try {
    payload = encoding.encode(value);
  } catch (error) {
    if (age) {
      run.attempts.report(error);
      run.report?.refuse(NOT_ENCODED);
    }
  }
  const encoded = age && payload && !isHint(age) ? { age, payload } : undefined;
  const kept = encoded && (run.trace?.sealValue?.(encoded) ?? encoded);
  if (kept && (await storing.storeValue(run, kept.payload, kept.age))) run.trace?.noteStored?.(kept);
  else if (!kept) await (age && payload ? storing.storeHint(run, age) : storing.dropOlder(run));
  runs.outdateReads(run);
  runs.supersedeEarlier(run);
  memory?.remember(
    run,
    kept && knownOf(value, { ...kept.age, freshUntil: endOf(kept.age), knownAt: kept.age.createdAt }),
  );

  // Copy the bytes. The payload shares them with the value, which the first caller may change before the others read.
  if (payload && ArrayBuffer.isView(value)) payload = { ...payload, bytes: concat(host.bytes, [payload.bytes]) };
  // A value that cannot be encoded cannot be copied, and may be usable only once. Later callers make their own call.
  const later = (): Share =>
    payload ? asValue(isObject(value) ? encoding.decode(payload) : value) : { kind: 'own call' };
  return { origin: 'function', take: firstAndLater(() => asValue(value), later) };
}
