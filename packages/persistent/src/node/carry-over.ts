import type { Environment, Legacy } from '../call/environment';
import type { PersistedRun } from '../call/persisted-run';
import { Encoding } from '../entry/codec';
import type { Found, Reading } from '../entry/reading';
import type { Settings } from '../settings';
import { openLegacyEntries, type LegacyEntries } from './legacy-entries';

export function openLegacy(settings: Settings, reading: Reading): Legacy {
  const entries = openLegacyEntries(settings, reading);
  return { carryOver: (env, run) => carryOver(env, run, entries), retire: entries.retire };
}

async function carryOver(
  { settings, reading, storing }: Environment,
  run: PersistedRun,
  legacy: LegacyEntries,
): Promise<Found | undefined> {
  const knownAt = Date.now();
  const old = await run.attempts.make('read', () => legacy.read(run.located));
  const life = old && settings.freshness.lifeOf(old.value, run.located.args);
  if (!old || life === undefined) return;
  const age = { createdAt: old.createdAt, life };
  const freshUntil = reading.freshUntilOf(age);
  if (Date.now() >= freshUntil + settings.freshness.grace) return;
  let payload;
  try {
    payload = settings.encoding.encode(old.value);
  } catch (error) {
    // The user's codec may refuse the old value, which is plain JSON and not what the function returns today.
    return void run.attempts.report(error);
  }
  // Under the lock, and with the marks read again, so that no invalidation comes in between.
  const isOurs = (await run.lease.take()) !== 'busy';
  if (isOurs && (await run.attempts.make('read', () => legacy.isRetired(run.located))) === false) {
    await storing.storeValue(run, payload, age);
  }
  const plain = new Encoding(settings.host.bytes);
  const json = plain.encode(old.value);
  return { value: old.value, decodeAgain: () => plain.decode(json), freshUntil, knownAt };
}
