import { momentNow, WHOLE_GROUP } from '@memokit/group';
import { newOwner } from '../call/holder';
import { randomId } from '../entry/bytes';
import { sharingNext } from '../faults/sharing-next';
import type { Records } from './records';

const GUARDS = 16;
/** The group's own tag is read and made with them, as every run of a member needs it. */
const NAMES = [...Array.from({ length: GUARDS }, (_, i) => `guard:${i}`), WHOLE_GROUP];
const LEASE = 2000;
const POLL = 20;
const MOST_POLLS = 25;

/**
 * A run learns its tags too late to read their generations first. So each tag belongs to one of a few guards, which
 * every invalidation changes. If its guard is the same after a run as before, a tag was not invalidated meanwhile.
 */
export class Guards {
  readonly #records: Records;
  #tokens: (string | undefined)[] = [];
  /** By guard: when this process first saw its present token. */
  readonly #seenSince: number[] = [];
  readonly #changers: (() => Promise<unknown>)[] = [];

  constructor(records: Records) {
    this.#records = records;
  }

  /** Reads them all, and makes those that are missing. Gives the generation of the group's own tag. */
  readonly look = sharingNext(async (): Promise<string> => {
    let tokens = await this.#records.read(NAMES);
    if (tokens.includes(undefined)) tokens = await this.#makeMissing();
    const now = momentNow();
    for (let i = 0; i < NAMES.length; i++) if (tokens[i] !== this.#tokens[i]) this.#seenSince[i] = now;
    this.#tokens = tokens;
    return tokens[GUARDS]!;
  });

  /** Whether no invalidation of `tag` has begun between the start of a run and the last `look`. */
  wasQuietSince(tag: string, startedAt: number): boolean {
    return this.#seenSince[this.#guardOf(tag)]! < startedAt;
  }

  /** The same for the group's `clear`, of which the members in memory keep no generation. */
  wasUnclearedSince(startedAt: number): boolean {
    return this.#seenSince[GUARDS]! < startedAt;
  }

  change(tag: string): Promise<unknown> {
    const i = this.#guardOf(tag);
    return (this.#changers[i] ??= sharingNext(() => this.#records.write(NAMES[i]!)))();
  }

  #guardOf(tag: string): number {
    return parseInt(this.#records.host.bytes.hash('sha1', tag).slice(0, 2), 16) % GUARDS;
  }

  /** Under a lock if there is one: processes that start together would each take the other's for an invalidation. */
  async #makeMissing(): Promise<string[]> {
    const records = this.#records;
    const { locks } = records.store;
    const key = `${records.prefix}guards`;
    const claim = { owner: newOwner(records.host), term: randomId(records.host.bytes) };
    for (let polls = 0; locks && polls < MOST_POLLS; polls++) {
      if ((await records.ask('lock', () => locks.acquire(key, claim, LEASE))).owner === claim.owner) break;
      await records.host.sleep(POLL);
    }
    try {
      const tokens = await records.read(NAMES);
      return await Promise.all(tokens.map((token, i) => token ?? records.write(NAMES[i]!)));
    } finally {
      if (locks) await records.ask('lock', () => locks.release(key, claim.owner));
    }
  }
}
