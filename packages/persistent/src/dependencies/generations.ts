import { Tags, type TagScope, type TagStore } from '@memokit/group';
import { randomId } from '../entry/bytes';
import type { Host } from '../host';
import { LONGEST_TTL, type Store } from '../stores/store';
import { Guards } from './guards';
import { Records } from './records';

const DAY = 864e5;
/** A record outlasts the entry that it is made for so many times. One that expires costs its later entries a miss. */
const LIVES = 10;
/** A few names identify a store, and a program may make up new ones for ever. */
const MOST_NAMES = 100;

/**
 * The tags of one application in one store. An entry keeps the generation of each of its tags, and is right while the
 * store has the same. To invalidate a tag is to remove its generation, and the next run that needs one makes another.
 */
export class Generations implements TagStore {
  /** For the functions that are in no group. */
  readonly scope: TagScope = { tags: new Tags(), stores: new Set([this]) };
  readonly guards: Guards;
  readonly functionNames = new Set<string>();
  readonly #records: Records;
  #id: string | undefined;
  readonly #beingMade = new Map<string, Promise<string>>();
  /** By tag, the invalidations that the store has yet to confirm. This process acts on them at once. */
  readonly #unconfirmed = new Map<string, Set<Promise<void>>>();

  constructor(records: Records) {
    this.#records = records;
    this.guards = new Guards(records);
  }

  /** Tells these generations from another store's. Made on first use: workerd gives no random values as a module loads. */
  get id(): string {
    return (this.#id ??= randomId(this.#records.host.bytes));
  }

  noteFunction(name: string): void {
    if (this.functionNames.size < MOST_NAMES) this.functionNames.add(name);
  }

  async read(tags: readonly string[]): Promise<(string | undefined)[]> {
    const isBeingInvalidated = tags.map((tag) => this.#unconfirmed.has(tag));
    return (await this.#records.read(tags)).map((generation, i) => (isBeingInvalidated[i] ? undefined : generation));
  }

  /** As `read`, but a tag without a generation gets one, for an entry of this `life`. None while it is invalidated. */
  async ensure(tags: readonly string[], life: number): Promise<Map<string, string | undefined>> {
    const ttl = Math.ceil(Math.max(DAY, LIVES * life));
    const found = await this.read(tags);
    const make = (tag: string) => (this.#unconfirmed.has(tag) ? undefined : this.#make(tag, ttl));
    const generations = await Promise.all(tags.map((tag, i) => found[i] ?? make(tag)));
    return new Map(tags.map((tag, i) => [tag, generations[i]]));
  }

  async invalidate(tag: string, storesByTwin: TagStore[][] = []): Promise<void> {
    // The guard first. A run that still finds it unchanged has read the generation before, which then goes.
    const done = this.guards.change(tag).then(() => this.#records.remove(tag));
    const ofTag = this.#unconfirmed.get(tag) ?? new Set();
    this.#unconfirmed.set(tag, ofTag.add(done));
    try {
      await done;
    } catch (error) {
      if (!this.#isReplaced(storesByTwin)) throw error;
    } finally {
      if (ofTag.delete(done) && ofTag.size === 0) this.#unconfirmed.delete(tag);
    }
  }

  /** Waits for the invalidations under way, which a run that began now would take for later than itself. */
  async settled(): Promise<void> {
    await Promise.allSettled(Array.from(this.#unconfirmed.values()).flatMap((ofTag) => Array.from(ofTag)));
  }

  /**
   * Whether a newer twin of the group persists one of these functions through another store, as after a hot reload.
   * That store is told too, and the database client of this one may have been closed.
   */
  #isReplaced(storesByTwin: TagStore[][]): boolean {
    const names = Array.from(this.functionNames);
    const sharesFunction = (store: TagStore) => names.some((name) => store.functionNames?.has(name));
    const newest = storesByTwin.filter((stores) => stores.some(sharesFunction)).at(-1);
    return !!newest && !newest.includes(this);
  }

  /** One at a time and after another look, since a second generation would outdate the entries of the first. */
  #make(tag: string, ttl: number): Promise<string> {
    let made = this.#beingMade.get(tag);
    if (!made) {
      made = this.#records
        .read([tag])
        .then(([found]) => found ?? this.#records.write(tag, ttl < LONGEST_TTL ? ttl : undefined))
        .finally(() => this.#beingMade.delete(tag));
      this.#beingMade.set(tag, made);
    }
    return made;
  }
}

let opened: WeakMap<Store, Map<string, Generations>> | undefined;

/** The same for each `initMemoize` of the same kind, so that a group tells a store once. */
export function generationsOf(host: Host, store: Store, application: string, timeout: number): Generations {
  const ofStore = (opened ??= new WeakMap()).get(store) ?? new Map<string, Generations>();
  const name = `${timeout} ${application}`;
  if (!ofStore.has(name)) ofStore.set(name, new Generations(new Records(host, store, application, timeout)));
  opened.set(store, ofStore);
  return ofStore.get(name)!;
}
