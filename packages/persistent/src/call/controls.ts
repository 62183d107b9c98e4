import { aQuantity, checkOptions, type Args } from '@memokit/core';
import { eachOf } from '../faults/each-of';
import type { Calls } from './calls';
import { failure, ignore, isTimeout } from '../faults/errors';
import type { Environment } from './environment';
import type { Kind } from '../faults/queue';
import { unlessDamaged } from '../entry/reading';
import { applicationPrefix } from '../entry/location';
import { findUnusedRecords } from '../dependencies/unused-records';
import { locateCall, type LocatedCall } from './located-call';
import type { Listed } from '../stores/store';
import { within } from '../faults/within';
import { decide } from './verdict';

/** A scan may take this many times `storeTimeout`, as finding the next key or sweeping may walk the whole store. */
const SCAN_TIMEOUTS = 15;
/**
 * Finding unused records reads every entry of the application. `clear` does that only up to this many entries, plus
 * `READS_PER_REMOVAL` for each entry that it removed.
 */
const FEW_ENTRIES = 1000;
const READS_PER_REMOVAL = 10;

/** Makes a persisted function's controls. They bypass the circuit breaker, and reject if the store fails. */
export function createControls(persisted: unknown, env: Environment, calls: Calls) {
  const { settings, reading, runs, memory, tracking, legacy, watch } = env;
  const { store, locks, namespace, freshness, storeTimeout, lockTimeout, queues } = settings;
  const { prefix } = namespace;

  // `f.has(1)` has `f` as its `this`, which means nothing to the function; `f.has.call(service, 1)` does.
  const requestFor = (self: unknown, args: Args) => locateCall(settings, self === persisted ? undefined : self, args);
  const ask = <T>(kind: Kind, request: () => Promise<T>) => queues[kind].run(kind, request);
  const remove = (key: string) => ask('write', () => within(storeTimeout, 'A delete', store.delete(key)));
  const scan = <T>(what: string, work: Promise<T>) => within(SCAN_TIMEOUTS * storeTimeout, what, work);

  /** Keeps every run that has begun, in any process, from storing its result. */
  async function stopRuns(located?: LocatedCall): Promise<void> {
    await runs.invalidate(located);
    if (legacy) await ask('write', () => legacy.retire(located));
    if (locks && located) await ask('lock', () => within(lockTimeout, 'Removing a lock', locks.release(located.key)));
    else if (locks) await scan('Removing the locks', locks.releaseAll(prefix));
  }

  /**
   * Runs `removal`. Calls during it may still read the old entry, so memory and readers are invalidated both before and
   * after.
   */
  async function invalidate<T>(located: LocatedCall | undefined, removal: () => Promise<T>): Promise<T> {
    const toldEarly = tracking?.warnReaders?.(located).catch(ignore);
    try {
      memory?.forget(located);
      await stopRuns(located);
      return await removal();
    } finally {
      const invalidated = runs.invalidate(located);
      memory?.forget(located);
      await Promise.all([invalidated, toldEarly, tracking?.invalidateReaders?.(located)]);
    }
  }

  function needList(control: string): void {
    if (!store.list) throw failure('UNSUPPORTED', `${control}() needs a store that can list its keys, and this cannot`);
  }

  async function* list(start: string, isDeep: boolean): AsyncGenerator<Listed> {
    const listed = store.list!(start, isDeep)[Symbol.asyncIterator]();
    try {
      for (let next; !(next = await scan('Listing the store', listed.next())).done;) yield next.value;
    } finally {
      // Not awaited, as the listing may hang.
      listed.return?.().catch(ignore);
    }
  }

  /** Listed in full before any is removed, as removing would shift the pages of some stores. */
  async function listEntries(): Promise<Listed[]> {
    const entries = new Map<string, Listed>();
    for await (const entry of list(prefix, false)) if (namespace.owns(entry.key)) entries.set(entry.key, entry);
    return Array.from(entries.values());
  }

  async function removeUnusedRecords(mostEntries: number): Promise<void> {
    if (!tracking) return;
    const application = {
      list: () => list(applicationPrefix(settings.host.bytes.hash, settings.names[0]), true),
      dependenciesAt: (key: string) => ask('read', () => reading.readDependencies(key)).catch(unlessDamaged),
    };
    await eachOf(await findUnusedRecords(settings.generations.records, application, mostEntries), remove);
  }

  /** One cheap read, to fail within `storeTimeout` if the store is down. A scan would wait much longer. */
  const probe = () => reading.exists(`${prefix}probe`);
  const sweep = (all: boolean) => store.sweep && scan('Sweeping the store', store.sweep(prefix, all));

  async function find(located: LocatedCall) {
    const found = await ask('read', () => reading.read(located)).catch(unlessDamaged);
    found?.source?.cancel();
    return found?.dependencies && !(await tracking!.isCurrent(found.dependencies)) ? undefined : found;
  }

  return {
    async has(...args: Args): Promise<boolean> {
      const located = requestFor(this, args);
      const found = (await find(located)) ?? 'none';
      const { kind } = decide(env, { located, found, producing: [], mayJoin: false });
      return kind === 'serve' || kind === 'serve and revalidate';
    },

    async delete(...args: Args): Promise<boolean> {
      const located = requestFor(this, args);
      return invalidate(located, async () => {
        // An entry that cannot be read may still be removable.
        const found = await find(located).catch((error: unknown) => isTimeout(error) && Promise.reject(error));
        await remove(located.key);
        return !!found;
      });
    },

    async refresh(...args: Args): Promise<unknown> {
      const located = requestFor(this, args);
      await stopRuns(located).catch((error: unknown) => settings.report(error, args));
      memory?.forget(located);
      return calls.refresh(located);
    },

    async clear(): Promise<void> {
      needList('clear');
      const invalidated = runs.invalidate();
      memory?.forget();
      await Promise.all([invalidated, probe()]);
      const removed = await invalidate(undefined, async () => {
        const entries = await listEntries();
        await eachOf(entries, ({ key }) => remove(key));
        await watch?.clear();
        await sweep(true);
        return entries.length;
      });
      await removeUnusedRecords(FEW_ENTRIES + READS_PER_REMOVAL * removed);
    },

    async prune(options: { maxBytes?: number } = {}): Promise<number> {
      checkOptions(options, { maxBytes: aQuantity });
      needList('prune');
      await probe();
      const entries = await listEntries();
      const live: (Listed & { createdAt: number })[] = [];
      await eachOf(entries, async (entry) => {
        const age = await ask('read', () => reading.readAge(entry.key)).catch(unlessDamaged);
        const isLive = age && Date.now() < reading.freshUntilOf(age) + freshness.grace;
        if (isLive) live.push({ ...entry, createdAt: age.createdAt });
        else await remove(entry.key);
      });
      let room = options.maxBytes ?? Infinity;
      const surplus = live.sort((a, b) => b.createdAt - a.createdAt).filter(({ size }) => (room -= size) < 0);
      await eachOf(surplus, ({ key }) => remove(key));
      await sweep(false);
      await removeUnusedRecords(Infinity);
      return entries.length - live.length + surplus.length;
    },
  };
}
