import { inParts } from '../faults/each-of';
import { sharingNext } from '../faults/sharing-next';
import { mark, markerKey } from './markers';
import { seriesOf, type Records } from './records';

/** The pauses, in milliseconds, while waiting for another process to finish its writes. They total over a second. */
const PAUSES = [5, 10, 20, 40, 80, 160, 320, 640];
const MOST_REMEMBERED = 10_000;
/** Others wait for a series only so long, so it must be short. */
const LONGEST_SERIES = 256;
const NAMES_AT_ONCE = 32;

/**
 * Gives tokens that results can rely on: once such a token is removed, it never comes back.
 *
 * A client that has lost a reply sends its write again, which could put a token back after an invalidation. That can
 * happen only until the write is answered. So tokens are written in batches, called series. A marker is stored until
 * all writes of a series are answered, and nobody uses a token while its series has a marker.
 */
export class RecordMaker {
  readonly #records: Records;
  /** The names for the next round of writes, each with its time to live. */
  #wanted = new Map<string, number>();
  /** The series that this process is writing, or whose writer has failed. */
  readonly #unusable = new Set<string>();
  /** The series that are known to have no marker. */
  readonly #finished = new Set<string>();

  constructor(records: Records) {
    this.#records = records;
  }

  /** The token of each name, which is made if there is none. A name gets none if it is removed meanwhile. */
  async ensure(names: readonly string[], ttlOf: (name: string) => number): Promise<(string | undefined)[]> {
    const tokens = await this.#keepFinished(await this.#records.read(names));
    const missing = names.filter((_, i) => !tokens[i]);
    if (missing.length === 0) return tokens;
    for (const name of missing) this.#wanted.set(name, Math.max(ttlOf(name), this.#wanted.get(name) ?? 0));
    const made = await this.#makeWanted();
    return this.#keepFinished(names.map((name, i) => tokens[i] ?? made.get(name)));
  }

  /**
   * A second token for a name outdates the entries that have the first token. So this process makes one round of writes
   * at a time. Another process may still write the same name. Both then read back, and use the token that remains.
   */
  readonly #makeWanted = sharingNext(async (): Promise<Map<string, string | undefined>> => {
    const wanted = this.#wanted;
    this.#wanted = new Map();
    const names = Array.from(wanted.keys());
    for (const some of inParts(names, LONGEST_SERIES)) await this.#writeSeries(some, wanted);
    const tokens = await this.#records.read(names);
    return new Map(names.map((name, i) => [name, tokens[i]]));
  });

  async #writeSeries(names: readonly string[], ttls: ReadonlyMap<string, number>): Promise<void> {
    const records = this.#records;
    const nextToken = records.newSeries();
    const series = seriesOf(nextToken().text);
    remember(this.#unusable, series);
    const unmark = await mark(records, series);
    // A few names at a time, so that each write comes soon after the read that found its token missing.
    for (const some of inParts(names, NAMES_AT_ONCE)) {
      const found = await records.read(some);
      const missing = some.filter((_, i) => !found[i] || this.#unusable.has(seriesOf(found[i])));
      await Promise.all(missing.map((name) => records.write(name, nextToken(), ttls.get(name)!)));
    }
    await unmark();
    this.#unusable.delete(series);
    remember(this.#finished, series);
  }

  /** Waits for the markers of these tokens to go, and leaves out the tokens whose markers stay. */
  async #keepFinished(tokens: (string | undefined)[]): Promise<(string | undefined)[]> {
    const all = Array.from(new Set(tokens.flatMap((token) => (token ? [seriesOf(token)] : []))));
    const usable = new Set(all.filter((series) => this.#finished.has(series)));
    let marked = all.filter((series) => !usable.has(series) && !this.#unusable.has(series));
    for (let polls = 0; marked.length > 0 && polls <= PAUSES.length; polls++) {
      if (polls > 0) await this.#records.host.sleep(PAUSES[polls - 1]!);
      const markers = await this.#records.readKeys(marked.map((series) => markerKey(this.#records, series)));
      for (const series of marked.filter((_, i) => !markers[i])) {
        usable.add(series);
        remember(this.#finished, series);
      }
      marked = marked.filter((_, i) => markers[i]);
    }
    for (const series of marked) remember(this.#unusable, series);
    return tokens.map((token) => (token && usable.has(seriesOf(token)) ? token : undefined));
  }
}

/** Forgetting a series is safe: its marker is then read again. */
function remember(known: Set<string>, series: string): void {
  if (known.size >= MOST_REMEMBERED) known.clear();
  known.add(series);
}
