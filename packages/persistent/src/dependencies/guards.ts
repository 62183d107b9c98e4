import { momentNow } from '@memokit/group';
import { concat } from '../entry/bytes';
import { sharingNext } from '../faults/sharing-next';
import { LOG_HEAD_BYTES, type LogPart, type Logs } from '../stores/store';
import type { RecordMaker } from './record-maker';
import type { Records } from './records';

const GUARDS = 16;
/** A line of a log is a part of a tag's hash, and then random bytes, so that no two logs begin alike. */
const HASH_BYTES = 4;
const LINE_BYTES = 8;
/** A log starts anew after 4,096 lines. */
const LONGEST_LOG = 32_768;

export const guardNames = (): string[] => Array.from({ length: GUARDS }, (_, i) => `guard:${i}`);

/** What this process has seen of one guard. */
interface Seen {
  /** Tells this log from each earlier and later one of the same guard. */
  readonly head: string | undefined;
  /** The moment at which the log was first seen. Nothing is known of the invalidations before. */
  readonly since: number;
  length: number;
  /** By a tag's hash, the moment at which its last line was seen. */
  readonly lines: Map<string, number>;
}

/**
 * A run learns its tags too late to read their generations first. So each tag belongs to one of a few guards, which
 * tell a run what was invalidated while it ran.
 *
 * A guard is a log, to which each invalidation adds a line. Any other change to a guard counts as a gap, during which
 * any of its tags may have been invalidated. So it is always safe to remove a guard. That happens when its log is too
 * long, when the store is full, and at each invalidation on a store without logs. Earlier releases overwrite the guard,
 * which is a gap too.
 */
export class Guards {
  readonly #records: Records;
  readonly #maker: RecordMaker;
  readonly #names = guardNames();
  readonly #seen: (Seen | undefined)[] = [];
  /** The last moment at which a look found a new line or a gap. */
  #lastNews = 0;
  /** By guard, the lines that wait for the next write. */
  readonly #waiting: Uint8Array[][] = this.#names.map(() => []);
  readonly #writers = this.#names.map((_, guard) => sharingNext(() => this.#write(guard)));

  constructor(records: Records, maker: RecordMaker) {
    this.#records = records;
    this.#maker = maker;
  }

  /** Reads what is new in each guard, and makes those that are missing. */
  readonly look = sharingNext(async (): Promise<void> => {
    const { logs } = this.#records.store;
    await (logs ? this.#lookAtLogs(logs) : this.#lookAtTokens());
  });

  /** Whether no invalidation of `tag` has begun between the start of a run and the last `look`. */
  wasQuietSince(tag: string, startedAt: number): boolean {
    const { guard, hash } = this.#placeOf(tag);
    const seen = this.#seen[guard];
    return !!seen && (seen.lines.get(hash) ?? seen.since) < startedAt;
  }

  /** The same for all tags. */
  wasAllQuietSince(startedAt: number): boolean {
    return this.#lastNews < startedAt;
  }

  /** Tells every run under way, in any process, that the tag is being invalidated. */
  tell(tag: string): Promise<void> {
    const { bytes } = this.#records.host;
    const { guard, hash } = this.#placeOf(tag);
    this.#waiting[guard]!.push(bytes.fromText(hash, 'hex'), bytes.random(LINE_BYTES - HASH_BYTES));
    return this.#writers[guard]!();
  }

  #placeOf(tag: string): { guard: number; hash: string } {
    const digits = this.#records.host.bytes.hash('sha1', tag);
    return { guard: parseInt(digits.slice(0, 2), 16) % GUARDS, hash: digits.slice(2, 2 + 2 * HASH_BYTES) };
  }

  async #write(guard: number): Promise<void> {
    const records = this.#records;
    const { logs } = records.store;
    const lines = concat(records.host.bytes, this.#waiting[guard]!.splice(0));
    if (!logs) return records.remove(this.#names[guard]!);
    const key = records.keyOf(this.#names[guard]!);
    // A store that is full can still remove.
    const length = await records.ask('write', () => logs.append(key, lines)).catch(() => Infinity);
    if (length > LONGEST_LOG) await records.ask('write', () => logs.remove(key));
  }

  async #lookAtTokens(): Promise<void> {
    const tokens = await this.#maker.ensure(this.#names, () => Infinity);
    tokens.forEach((token, guard) => {
      if (!token || token !== this.#seen[guard]?.head) this.#beginAnew(guard, token, 0);
    });
  }

  async #lookAtLogs(logs: Logs): Promise<void> {
    const records = this.#records;
    const keys = this.#names.map((name) => records.keyOf(name));
    const before = keys.map((_, guard) => this.#seen[guard]);
    const places = keys.map((key, guard) => ({ key, from: before[guard]?.length ?? LONGEST_LOG }));
    const read = () => records.ask('read', () => logs.read(places));
    // If two processes begin a log at once, the second head looks like two ordinary lines. That does no harm.
    const begin = (key: string) =>
      records.ask('write', () => logs.append(key, records.host.bytes.random(LOG_HEAD_BYTES)));

    let parts = await read();
    const headless = keys.filter((_, guard) => parts[guard]!.length < LOG_HEAD_BYTES);
    if (headless.length > 0) parts = await Promise.all(headless.map(begin)).then(read);
    parts.forEach((part, guard) => this.#note(guard, part, before[guard], places[guard]!.from));
  }

  /** `before` and `from` are what was known of the guard when it was asked for. */
  #note(guard: number, { head: start, length, rest }: LogPart, before: Seen | undefined, from: number): void {
    const { bytes } = this.#records.host;
    const head = length < LOG_HEAD_BYTES ? undefined : bytes.toText(start, 'hex');
    const isWhole = from + rest.length === length && rest.length % LINE_BYTES === 0;
    const goesOn = head && before?.head === head && before === this.#seen[guard] && isWhole;
    if (!goesOn) return this.#beginAnew(guard, head, length);
    if (rest.length > 0) this.#lastNews = momentNow();
    for (let at = 0; at < rest.length; at += LINE_BYTES) {
      before.lines.set(bytes.toText(rest, 'hex', at, at + HASH_BYTES), this.#lastNews);
    }
    before.length = length;
  }

  #beginAnew(guard: number, head: string | undefined, length: number): void {
    this.#lastNews = momentNow();
    this.#seen[guard] = { head, since: this.#lastNews, length, lines: new Map() };
  }
}
