import { sharingNext } from '../faults/sharing-next';
import { seriesOf, type Records } from './records';

export const DAY = 864e5;
/** The pauses of one who waits for another process to finish its writes. They add up to over a second. */
const PAUSES = [5, 10, 20, 40, 80, 160, 320, 640];
const MOST_REMEMBERED = 10_000;

const markerOf = (series: string) => `writing:${series}`;

/**
 * Gives tokens that results can rely on: once such a token is removed, it never comes back.
 *
 * A client that has lost a reply sends its write again, which could put a token back after an invalidation. That can
 * happen only until the write has been answered. So a marker stands beside each series of tokens for that time, and
 * nobody uses a token whose series has one.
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

  /** The token of each name, which is made if there is none. A name gets none only if writers keep failing. */
  async ensure(names: readonly string[], ttlOf: (name: string) => number): Promise<(string | undefined)[]> {
    const tokens = await this.#keepFinished(await this.#records.read(names));
    const missing = names.filter((_, i) => !tokens[i]);
    if (missing.length === 0) return tokens;
    for (const name of missing) this.#wanted.set(name, ttlOf(name));
    const made = await this.#makeWanted();
    return this.#keepFinished(names.map((name, i) => tokens[i] ?? made.get(name)));
  }

  /** One round at a time and after another look, since a second token would outdate the entries of the first. */
  readonly #makeWanted = sharingNext(async (): Promise<Map<string, string>> => {
    const records = this.#records;
    const wanted = this.#wanted;
    this.#wanted = new Map();
    const names = Array.from(wanted.keys());
    const tokenAt = records.newSeries();
    const marker = tokenAt(names.length);
    const series = seriesOf(marker.text);
    remember(this.#unusable, series);

    const [found] = await Promise.all([records.read(names), records.write(markerOf(series), marker, DAY)]);
    const keepOrWrite = async (name: string, i: number): Promise<[string, string]> => {
      const old = found[i];
      if (old && !this.#unusable.has(seriesOf(old))) return [name, old];
      const token = tokenAt(i);
      await records.write(name, token, wanted.get(name)!);
      return [name, token.text];
    };
    const tokens = new Map(await Promise.all(names.map(keepOrWrite)));
    await records.remove(markerOf(series));

    this.#unusable.delete(series);
    remember(this.#finished, series);
    return tokens;
  });

  /** Waits for the markers of these tokens to go, and leaves out the tokens whose markers stay. */
  async #keepFinished(tokens: (string | undefined)[]): Promise<(string | undefined)[]> {
    const all = Array.from(new Set(tokens.flatMap((token) => (token ? [seriesOf(token)] : []))));
    const usable = new Set(all.filter((series) => this.#finished.has(series)));
    let marked = all.filter((series) => !usable.has(series) && !this.#unusable.has(series));
    for (let polls = 0; marked.length > 0 && polls <= PAUSES.length; polls++) {
      if (polls > 0) await this.#records.host.sleep(PAUSES[polls - 1]!);
      const markers = await this.#records.read(marked.map(markerOf));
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
