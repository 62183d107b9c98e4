import type { Callable } from '@memokit/core';
import type { Tracking } from '../dependencies/tracking';
import { concat } from '../entry/bytes';
import type { Payload } from '../entry/codec';
import { endOf, isHint, type Age } from '../entry/entry-format';
import type { Found, Reading } from '../entry/reading';
import { failure, ignore } from '../faults/errors';
import { withinTimeout } from '../faults/within';
import type { Settings } from '../settings';
import { Broadcast } from '../streams/broadcast';
import { withChunkTimeout, withFirstChunk } from '../streams/pacing';
import { resultOf, sourceOf } from '../streams/results';
import type { ChunkSource } from '../streams/chunk-source';
import { answerOf, asValue, storedAnswer, type Answer, type Share } from './answer';
import type { Cohort } from './cohorts';
import { RENEWALS_PER_LEASE } from './lease';
import type { MemoryTier } from './memory-tier';
import { Recording } from './recording';
import { argumentsOf, type LocatedCall } from './located-call';
import type { PersistedRun } from './persisted-run';
import type { PersistedRuns } from './persisted-runs';
import type { Storing } from './storing';

const FIRST_POLL = 5;
const LONGEST_POLL = 250;
/** So much of a response's body is read unasked, so that a small one is stored whatever its caller does with it. */
const READ_AHEAD = 2 ** 20;

/** What the calls and the controls of one function share. */
export interface Environment {
  readonly settings: Settings;
  readonly reading: Reading;
  readonly storing: Storing;
  readonly runs: PersistedRuns;
  readonly memory: MemoryTier | undefined;
  readonly tracking: Tracking | undefined;
}

/** Runs the function under its key's lock, and stores the result. */
export class Computing {
  constructor(
    private readonly fn: Callable,
    private readonly env: Environment,
  ) {}

  read(run: PersistedRun): Promise<Found | undefined> {
    const { trace } = run;
    trace?.restart();
    const read = run.attempts.make('read', () => this.env.reading.read(run.located));
    if (!trace) return read;
    return read.then(async (found) => (found && (await trace.accept(found)) ? found : void found?.source?.cancel()));
  }

  serve(run: PersistedRun, found: Found): Answer {
    if (!found.source) this.env.memory?.remember(run, found);
    const answer = storedAnswer(found, this.env.settings.host.streams);
    answer.isStale = Date.now() >= found.freshUntil;
    return answer;
  }

  async compute(run: PersistedRun): Promise<Answer | undefined> {
    run.keepAlive();
    run.lease.isWorking = () => !run.isOverdue;
    const turn = await this.#awaitTurn(run);
    if (turn !== 'compute') return turn && this.serve(run, turn);
    if (run.trace) await run.trace.prepare();
    run.beginComputing();
    return this.#runFunction(run, true);
  }

  async callFunction(located: LocatedCall, cohort?: Cohort): Promise<unknown> {
    const { stats } = this.env.settings;
    const startedAt = performance.now();
    stats.runs++;
    try {
      return await this.#callWithinTimeout(located, cohort);
    } catch (error) {
      stats.failures++;
      throw error;
    } finally {
      stats.runTime += performance.now() - startedAt;
    }
  }

  #callWithinTimeout(located: LocatedCall, cohort: Cohort | undefined): Promise<unknown> {
    const { settings } = this.env;
    const call = () => this.fn.apply(located.self, argumentsOf(settings, located));
    const { groups, streams } = settings.host;
    const result = groups && !settings.group ? groups.callOutside(settings.names[2], call) : Promise.resolve(call());
    const { timeout } = settings;
    if (timeout === undefined) return result;
    const cancel = (late: unknown) => sourceOf(late, streams)?.cancel();
    const report = (error: unknown) => settings.freshness.report(error, located.args);
    const timeLeft = () => (cohort?.heldUntil ? cohort.heldUntil + timeout - performance.now() : 0);
    const what = `The call to ${settings.names[2]}`;
    return withinTimeout(timeout, what, result, () => void result.then(cancel, report).catch(ignore), timeLeft);
  }

  /** Waits until this run may compute, or need not. */
  async #awaitTurn(run: PersistedRun): Promise<Found | 'compute' | undefined> {
    const { lockWait } = run;
    let deadline;
    for (let pause = FIRST_POLL; ; pause = Math.min(2 * pause, LONGEST_POLL)) {
      if (run.isLeftOver) return run.purpose === 'revalidation' ? undefined : 'compute';
      run.beginLocking();
      const state = await run.lease.take();
      if (state === 'unavailable') return 'compute';
      if (state === 'busy') run.arrive();
      if (state === 'busy' && run.purpose === 'revalidation') return;
      const found = run.purpose === 'refresh' ? undefined : await this.read(run);
      if (found && Date.now() < found.freshUntil) return found;
      found?.source?.cancel();
      if (state === 'held') return 'compute';
      if (performance.now() >= (deadline ??= performance.now() + lockWait)) {
        run.attempts.report(failure('LOCK_WAIT', `Another run has held ${run.located.key} for over ${lockWait} ms`));
        return 'compute';
      }
      await this.env.settings.host.sleep(pause * (0.5 + Math.random() / 2));
    }
  }

  async #runFunction(run: PersistedRun, mayRepeat: boolean): Promise<Answer> {
    const { trace, located } = run;
    const value = await run.call(() => this.callFunction(located, run.cohort));
    const age = this.#ageOf(run, value);
    const source = sourceOf(value, this.env.settings.host.streams);
    if (source) return this.#answerWithStream(run, await this.#pace(run, source), age);
    const sealed = trace && age ? await trace.seal(age) : age;
    if (!trace?.isWorthRepeating || !mayRepeat) return this.#answerWithValue(run, value, sealed);
    await trace.prepare();
    // It stays invalidated if it is: its lock may be gone.
    return this.#runFunction(run, false);
  }

  /** A generator has done nothing yet, so the old entry is held ready until it has. */
  async #pace({ trace, hasStandIn }: PersistedRun, source: ChunkSource): Promise<ChunkSource> {
    const { timeout, names } = this.env.settings;
    const timed = timeout === undefined ? source : withChunkTimeout(source, timeout, names[2]);
    if (!hasStandIn) return timed;
    return trace ? trace.run(() => withFirstChunk(timed)) : withFirstChunk(timed);
  }

  /** None for a result that is not to be kept. */
  #ageOf({ located, trace }: PersistedRun, value: unknown): Age | undefined {
    try {
      const life = this.env.settings.freshness.lifeOf(value, located.args);
      const age = life === undefined ? undefined : { createdAt: Date.now(), life };
      trace?.noteResult(value, age);
      return age;
    } catch (error) {
      sourceOf(value, this.env.settings.host.streams)?.cancel();
      throw error;
    }
  }

  async #answerWithValue(run: PersistedRun, value: unknown, age: Age | undefined): Promise<Answer> {
    const { settings, storing, runs, memory } = this.env;
    let payload: Payload | undefined;
    try {
      payload = settings.encoding.encode(value);
    } catch (error) {
      if (age) run.attempts.report(error);
    }
    if (!age || !payload) await storing.dropOlder(run);
    else await (isHint(age) ? storing.storeHint(run, age) : storing.storeValue(run, payload, age));
    runs.outdateReads(run);
    runs.supersedeEarlier(run);
    const known =
      age && payload && !isHint(age) ? { value, freshUntil: endOf(age), knownAt: age.createdAt } : undefined;
    memory?.remember(run, known);
    // Bytes are the value's own, which its first caller may change before the others have theirs.
    if (payload && ArrayBuffer.isView(value))
      payload = { ...payload, bytes: concat(settings.host.bytes, [payload.bytes]) };
    // What cannot be restored cannot be copied either, and may be something that can be used only once.
    const later = (): Share => (payload ? asValue(settings.encoding.decode(payload)) : { kind: 'own call' });
    return answerOf('function', () => asValue(value), later);
  }

  async #answerWithStream(run: PersistedRun, source: ChunkSource, age: Age | undefined): Promise<Answer> {
    const { settings, storing, runs, memory } = this.env;
    const { lockLease, encoding, host } = settings;
    run.beginStreaming(age ? endOf(age) : -Infinity);
    runs.outdateReads(run);
    memory?.remember(run, undefined);
    // Nobody should wait for a stream that will not be stored.
    if (!age) await storing.dropOlder(run).then(() => run.end());
    const broadcast = new Broadcast(
      age ? new Recording(run, source, age, storing, settings) : source,
      encoding,
      host.streams?.createSpool(),
    );
    // A caller who has stopped reading holds nobody up, and hands nobody a stream that has grown old.
    run.lease.isWorking = () => !run.isOverdue && broadcast.idleTime() < lockLease / RENEWALS_PER_LEASE;
    const readAhead = broadcast.readAhead(source.response ? READ_AHEAD : 0);
    // The rest is done as a caller reads, who may never do so.
    if (run.purpose !== 'revalidation') void readAhead.then(() => run.stopKeepingAlive());
    if (source.response?.hasBody === false) await readAhead;

    function open(): Share {
      const own = broadcast.open();
      return own ? { kind: 'stream', result: resultOf(own, host.streams) } : { kind: 'own run' };
    }
    const later = (): Share => (broadcast.idleTime() > lockLease ? { kind: 'own run' } : open());
    return { ...answerOf('function', open, later), isLive: true };
  }
}
