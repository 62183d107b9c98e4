import { TagHistory } from '@memokit/async';
import { shared } from '@memokit/core';
import { momentNow, WHOLE_GROUP, type TagStore } from '@memokit/group';
import { randomId } from '../entry/bytes';
import type { StoredTag } from '../entry/entry-format';
import type { Host } from '../host';
import type { Store } from '../stores/store';
import { Guards } from './guards';
import { DAY } from './markers';
import { RecordMaker } from './record-maker';
import { Records } from './records';

/** A tag's record lives this many times as long as its first entry. When it expires, the tag's entries all miss. */
const LIVES = 10;
/** Limits `functionNames`. A few names are enough to identify a store, and a program may make new names without end. */
const MOST_NAMES = 100;

/** A run's dependency on a tag. */
export interface TagRead {
  readonly name: string;
  /** The start of the run that has the tag. */
  readonly startedAt: number;
  /** The generation that the tag had before that run, if it was read then. */
  readonly before: string | undefined;
}

/** By tag, the generations that were read before a run. */
export type KnownTags = ReadonlyMap<string, string | undefined>;

/** Shared by all stores of an application, as two store objects may be the same place if a module is loaded twice. */
function recentTagsOf(application: string): TagHistory {
  const byApplication = shared('recentTags.1', () => new Map<string, TagHistory>());
  if (!byApplication.has(application)) byApplication.set(application, new TagHistory());
  return byApplication.get(application)!;
}

/**
 * The tags of one application in one store. Each tag has a generation, which is a random token. An entry keeps the
 * generation of each of its tags, and is current while the store has the same generations. Invalidating a tag removes
 * its generation, and the next run that needs the tag makes a new generation.
 */
export class Generations implements TagStore {
  readonly functionNames = new Set<string>();
  readonly records: Records;
  /** The invalidations by this process, each as it begins and again as it ends. */
  readonly recent: TagHistory;
  /** The invalidations that did not reach the store. The runs of this process still heed them. */
  readonly #failed = new TagHistory();
  readonly #maker: RecordMaker;
  readonly #guards: Guards;
  #id: string | undefined;
  /** By tag, the invalidations that the store has yet to confirm. This process acts on them at once. */
  readonly #unconfirmed = new Map<string, Set<Promise<void>>>();
  /** The generation of the group's own tag, and the moment at which it was first seen. */
  #group: { generation: string | undefined; since: number } | undefined;

  constructor(records: Records, recent: TagHistory) {
    this.records = records;
    this.recent = recent;
    this.#maker = new RecordMaker(records);
    this.#guards = new Guards(records, this.#maker);
  }

  /** Tells these generations from another store's. Made on first use: workerd gives no random values as a module loads. */
  get id(): string {
    return (this.#id ??= randomId(this.records.host.bytes));
  }

  noteFunction(name: string): void {
    if (this.functionNames.size < MOST_NAMES) this.functionNames.add(name);
  }

  /** The generation of each tag. A tag that is being invalidated has none. */
  async read(tags: readonly string[]): Promise<(string | undefined)[]> {
    const isBeingInvalidated = tags.map((tag) => this.#unconfirmed.has(tag));
    return (await this.records.read(tags)).map((generation, i) => (isBeingInvalidated[i] ? undefined : generation));
  }

  /** The names of those among an entry's tags that no longer have the generation that it was stored with. */
  async findOutdated(tags: readonly StoredTag[]): Promise<string[]> {
    const names = tags.map(([name]) => name);
    const generations = await this.read(names);
    return names.filter((_, i) => tags[i]![1] !== generations[i]);
  }

  /** Reads the generations of a run's likely tags. Await this before the run. `life` is the entry's longest use. */
  async prepare(likelyTags: readonly string[], life: number): Promise<KnownTags> {
    // Wait for invalidations in progress. Otherwise they would seem to come after the run's start, and outdate it.
    await Promise.allSettled(likelyTags.flatMap((tag) => Array.from(this.#unconfirmed.get(tag) ?? [])));
    const [known] = await Promise.all([this.#ensure(likelyTags, life), this.#guards.look()]);
    return known;
  }

  /** After a run: for each read, the generation under which it is right, or `null` if it may have been invalidated. */
  async vouchFor(reads: readonly TagRead[], life: number): Promise<(string | null)[]> {
    const current = await this.#ensure(Array.from(new Set(reads.map(({ name }) => name))), life);
    if (reads.some(({ before }) => !before)) await this.#guards.look();
    return reads.map(({ name, startedAt, before }) => {
      const now = current.get(name);
      const isSame = before ? before === now : this.#guards.wasQuietSince(name, startedAt);
      return now && isSame && !this.#failed.hasSince(name, startedAt) ? now : null;
    });
  }

  /** Whether no tag at all was invalidated since a run began. */
  async wasAllQuietSince(startedAt: number): Promise<boolean> {
    await this.#guards.look();
    return this.recent.latest < startedAt && this.#guards.wasAllQuietSince(startedAt);
  }

  /** Whether the group was not cleared between a moment and the last `vouchFor`. Results in memory keep no generation. */
  wasUnclearedSince(moment: number): boolean {
    return !!this.#group && this.#group.since < moment;
  }

  async invalidate(tag: string, storesByTwin: TagStore[][] = []): Promise<void> {
    this.recent.record(tag, momentNow());
    const done = this.#remove(tag);
    const ofTag = this.#unconfirmed.get(tag) ?? new Set();
    this.#unconfirmed.set(tag, ofTag.add(done));
    try {
      await done;
    } catch (error) {
      this.#failed.record(tag, momentNow());
      if (!this.#isReplaced(storesByTwin)) throw error;
    } finally {
      if (ofTag.delete(done) && ofTag.size === 0) this.#unconfirmed.delete(tag);
      this.recent.record(tag, momentNow());
    }
  }

  /** Writes to the guard first. So a run that saw nothing in the guard has read the old generation, which goes next. */
  async #remove(tag: string): Promise<void> {
    try {
      await this.#guards.tell(tag);
    } finally {
      // If the guard has failed, the caller hears of it, and the stored entries are outdated all the same.
      await this.records.remove(tag);
    }
  }

  /** Gives each tag a generation, for an entry of this `life`. A tag gets none while it is being invalidated. */
  async #ensure(tags: readonly string[], life: number): Promise<KnownTags> {
    const names = tags.filter((tag) => !this.#unconfirmed.has(tag));
    const ttlOf = (tag: string) => (tag === WHOLE_GROUP ? Infinity : Math.ceil(Math.max(DAY, LIVES * life)));
    const found = await this.#maker.ensure(names, ttlOf);
    const generations = new Map(names.map((name, i) => [name, found[i]]));
    const generation = generations.get(WHOLE_GROUP);
    if (tags.includes(WHOLE_GROUP) && (!generation || generation !== this.#group?.generation)) {
      this.#group = { generation, since: momentNow() };
    }
    return generations;
  }

  /**
   * Whether a newer twin of the group persists one of these functions in another store, as after a hot reload. The
   * newer store gets the invalidation too, and this store's database client may have been closed.
   */
  #isReplaced(storesByTwin: TagStore[][]): boolean {
    const names = Array.from(this.functionNames);
    const sharesFunction = (store: TagStore) => names.some((name) => store.functionNames?.has(name));
    const newest = storesByTwin.filter((stores) => stores.some(sharesFunction)).at(-1);
    return !!newest && !newest.includes(this);
  }
}

let opened: WeakMap<Store, Map<string, Generations>> | undefined;

/** Returns one shared object for each store, application and timeout, so that a group tells each store only once. */
export function generationsOf(host: Host, store: Store, application: string, timeout: number): Generations {
  const ofStore = (opened ??= new WeakMap()).get(store) ?? new Map<string, Generations>();
  const name = `${timeout} ${application}`;
  if (!ofStore.has(name)) {
    ofStore.set(name, new Generations(new Records(host, store, application, timeout), recentTagsOf(application)));
  }
  opened.set(store, ofStore);
  return ofStore.get(name)!;
}
