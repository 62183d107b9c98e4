import { INVALIDATED } from '@memokit/core';
import { jsonPayload, type Payload } from '../entry/codec';
import { createFramer, endOf, type Age } from '../entry/entry-format';
import { timeToWrite, within } from '../faults/within';
import type { Settings } from '../settings';
import { put } from '../stores/bodies';
import { LONGEST_TTL, type Body } from '../stores/store';
import type { PersistedRun } from './persisted-run';
import type { SourceWatch } from './source-watch';

export const WRITE = 'A write to the store';

/** Starts or finishes a write. Resolves to false if the store refused the write because the run's lock is gone. */
export type Write = () => Promise<boolean>;

/** Stores results, unless they were invalidated while they were computed. Nothing here fails a call. */
export class Storing {
  constructor(
    private readonly settings: Settings,
    private readonly watch: SourceWatch | undefined,
  ) {}

  storeValue(run: PersistedRun, payload: Payload, age: Age): Promise<boolean> {
    const frame = createFramer(this.settings.host.bytes, { ...age, shape: 'value', digest: run.located.digest });
    return this.storeWhole(run, frame(payload), age);
  }

  storeHint(run: PersistedRun, age: Age): Promise<boolean> {
    run.report?.refuse(INVALIDATED);
    return this.storeValue(run, jsonPayload(this.settings.host.bytes, null), age);
  }

  storeWhole(run: PersistedRun, bytes: Uint8Array, age: Age): Promise<boolean> {
    return this.commit(run, bytes.length, () => this.send(run, bytes, age));
  }

  /** Hands a body to the store. The entry becomes visible when the body ends, so only `commit` may end the body. */
  send(run: PersistedRun, body: Body, age: Age): Promise<boolean> {
    const { host, store, freshness } = this.settings;
    const life = Math.max(1, Math.ceil(endOf(age) + freshness.grace - Date.now()));
    this.watch?.noteStoring(age.createdAt);
    return put(host.bytes, store, run.located.key, body, {
      ttl: life < LONGEST_TTL ? life : undefined,
      term: this.#guardingTerm(run),
    });
  }

  /**
   * Makes an entry visible, unless the run was invalidated. If the run is invalidated during the write, the entry is
   * removed again. Tells whether the entry is stored.
   */
  async commit(run: PersistedRun, bytes: number, write: Write): Promise<boolean> {
    const isGuarded = this.#guardingTerm(run) !== undefined;
    const isStored =
      (isGuarded || (await this.#mayWriteUnguarded(run))) &&
      (await run.store(() => this.#land(run, bytes, write, isGuarded)));
    if (!isStored) await this.dropOlder(run);
    if (!isStored || run.isInvalidated) return false;
    run.noteStored();
    return true;
  }

  /** For a result that is not stored: removes the older entry that the result should have replaced. */
  async dropOlder(run: PersistedRun): Promise<void> {
    if (run.isReplacing && run.outdatesOlder) await this.#remove(run);
  }

  /** The term by which the store itself can refuse an outdated write. */
  #guardingTerm(run: PersistedRun): string | undefined {
    const { store, locks } = this.settings;
    return store.setIfLocked && locks === store.locks ? run.lease.term : undefined;
  }

  /** A run that began while the store was away has no lock, and cannot know what was invalidated meanwhile. */
  async #mayWriteUnguarded(run: PersistedRun): Promise<boolean> {
    if (this.settings.locks && run.lease.term === undefined && run.attempts.hasMissedRead) return false;
    return !run.isInvalidated && run.lease.isUnbroken();
  }

  async #land(run: PersistedRun, bytes: number, write: Write, isGuarded: boolean): Promise<boolean> {
    const { store, storeTimeout } = this.settings;
    // A write that lands after its timeout may land after an invalidation too, so it is taken back.
    const takeBack = (isTaken: boolean) => isTaken && store.delete(run.located.key);
    const isTaken = await run.attempts.make('write', async () =>
      run.isInvalidated ? undefined : within(timeToWrite(storeTimeout, bytes), WRITE, write(), takeBack),
    );
    if (isTaken === false) void run.invalidate();
    if (!isTaken) return false;
    if ((isGuarded || (await run.lease.isUnbroken())) && !run.isInvalidated) return true;
    void run.invalidate();
    await this.#remove(run);
    return true;
  }

  #remove(run: PersistedRun): Promise<void> {
    const { store, storeTimeout } = this.settings;
    const remove = () => within(storeTimeout, WRITE, store.delete(run.located.key));
    return run.attempts.make('write', remove, run.purpose === 'refresh' ? 'always' : 'usual');
  }
}
