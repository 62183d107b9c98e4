// Answers from the store.
import type { Found } from '../entry/reading';
import { storedAnswer, type Answer } from './answer';
import type { Environment } from './environment';
import { knownOf } from './known';
import type { PersistedRun } from './persisted-run';

/** The run's entry, whatever its age. None if it is missing or damaged, a dependency has changed, or the store fails. */
export function readEntry({ reading, watch }: Environment, run: PersistedRun): Promise<Found | undefined> {
  watch?.prepare();
  const read = () => run.attempts.make('read', () => reading.read(run.located));
  return run.trace ? run.trace.read(read) : read();
}

export function serve({ settings, memory, watch }: Environment, run: PersistedRun, found: Found): Answer {
  watch?.noteServed(found.source ? found.createdAt : found.stored?.age.createdAt);
  if (!found.source) memory?.remember(run, knownOf(found.value, found));
  return storedAnswer(found, settings.host.streams);
}

/** Serves the expired entry in place of an error, or else throws the error. */
export async function standInFor(env: Environment, run: PersistedRun, error: unknown): Promise<Answer> {
  const { freshness } = env.settings;
  // Read again, as the entry may have been invalidated meanwhile.
  run.beginReading();
  const old = await readEntry(env, run);
  if (old && freshness.mayStandIn(old.freshUntil, Date.now())) {
    freshness.report(error, run.located.args);
    return { ...serve(env, run, old), failure: { error } };
  }
  old?.source?.cancel();
  // The new read made the run forget what the function had read. So no result that depends on this error may be kept.
  run.trace?.expireAt?.(-Infinity);
  throw error;
}
