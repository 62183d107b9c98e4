// A miss whose result is a stream. Each caller gets all of it, and it is stored as they read.
import { endOf, type Age } from '../entry/entry-format';
import { Broadcast } from '../streams/broadcast';
import type { ChunkSource } from '../streams/chunk-source';
import { withChunkTimeout, withFirstChunk } from '../streams/pacing';
import { resultOf } from '../streams/results';
import { firstAndLater, type Answer, type Share } from './answer';
import type { Environment } from './environment';
import { RENEWALS_PER_LEASE } from './lease';
import type { PersistedRun } from './persisted-run';
import { Recording } from './recording';

/** This much of a response's body is read ahead, so that a small response is stored even if no caller reads it. */
const READ_AHEAD = 1_048_576;

/** Without an `age`, the stream is not stored. */
export async function answerWithStream(
  env: Environment,
  run: PersistedRun,
  given: ChunkSource,
  age: Age | undefined,
): Promise<Answer> {
  const { settings, storing, runs, memory } = env;
  const { lockLease, encoding, host } = settings;
  const source = await pace(env, run, given);
  const recorded = age ? new Recording(run, source, age, storing, settings) : source;
  const broadcast = new Broadcast(recorded, encoding, host.streams?.createSpool());
  run.beginStreaming({
    freshUntil: age ? endOf(age) : -Infinity,
    isBeingRead: () => broadcast.idleTime() < lockLease / RENEWALS_PER_LEASE,
  });
  runs.outdateReads(run);
  memory?.remember(run, undefined);
  // Nobody should wait for a stream that will not be stored.
  if (!age) await storing.dropOlder(run).then(() => run.end());

  const readAhead = broadcast.readAhead(source.response ? READ_AHEAD : 0);
  // After the read-ahead, the run advances only when a caller reads, which may never happen.
  if (run.purpose !== 'revalidation') void readAhead.then(() => run.stopKeepingAlive());
  if (source.response?.hasBody === false) await readAhead;

  function open(): Share {
    const own = broadcast.open();
    return own ? { kind: 'stream', result: resultOf(own, host.streams) } : { kind: 'own run' };
  }
  // If nobody has read the stream for a whole lease, it may be out of date, so a later caller starts a new run.
  const later = (): Share => (broadcast.idleTime() > lockLease ? { kind: 'own run' } : open());
  return { origin: 'function', isLive: true, take: firstAndLater(open, later) };
}

/**
 * Applies `timeout` to each chunk. If there is a fallback entry, also waits for the first chunk: a generator does no
 * work before that, and its failure must come while the fallback can still be served.
 */
async function pace(
  { settings }: Environment,
  { trace, hasStandIn }: PersistedRun,
  source: ChunkSource,
): Promise<ChunkSource> {
  const { timeout, names } = settings;
  const timed = timeout === undefined ? source : withChunkTimeout(source, timeout, names[2]);
  if (!hasStandIn) return timed;
  return trace ? trace.run(() => withFirstChunk(timed)) : withFirstChunk(timed);
}
