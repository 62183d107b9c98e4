import { sharingNext } from '../faults/sharing-next';
import type { Records } from './records';

export const DAY = 864e5;
/** The pauses of one who waits for another process to finish its writes. They add up to over a second. */
const PAUSES = [5, 10, 20, 40, 80, 160, 320, 640];
const MOST_REMEMBERED = 10_000;

const markerOf = (token: string) => `writing:${token}`;

/**
 * Gives tokens that results can rely on: once such a token is removed, it never comes back.
 *
 * A client that has lost a reply sends its write again, which could put a token back after an invalidation. That can
 * happen only until the write has been answered. So a marker stands beside a token for that time, and nobody uses a
 * token that has one.
 */
export class RecordMaker {
  readonly #records: Records;
  /** The names for the next round of writes, each with its time to live. */
  #wanted = new Map<string, number>();
  /** The tokens that this process is writing, or whose writer has failed. */
  readonly #unusable = new Set<string>();
  /** Tokens that are known to have no marker. */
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
    const token = records.newToken();
    remember(this.#unusable, token.text);

    const [found] = await Promise.all([records.read(names), records.write(markerOf(token.text), token, DAY)]);
    const tokens = found.map((text) => (text && !this.#unusable.has(text) ? text : token.text));
    await Promise.all(
      names.map((name, i) => tokens[i] === token.text && records.write(name, token, wanted.get(name)!)),
    );
    await records.remove(markerOf(token.text));

    this.#unusable.delete(token.text);
    remember(this.#finished, token.text);
    return new Map(names.map((name, i) => [name, tokens[i]!]));
  });

  /** Waits for the markers of these tokens to go, and leaves out the tokens whose markers stay. */
  async #keepFinished(tokens: (string | undefined)[]): Promise<(string | undefined)[]> {
    const isUnknown = (token = '') => token && !this.#finished.has(token) && !this.#unusable.has(token);
    const usable = new Set(tokens.filter((token = '') => this.#finished.has(token)));
    let marked = Array.from(new Set(tokens.filter(isUnknown) as string[]));
    for (let polls = 0; marked.length > 0 && polls <= PAUSES.length; polls++) {
      if (polls > 0) await this.#records.host.sleep(PAUSES[polls - 1]!);
      const markers = await this.#records.read(marked.map(markerOf));
      for (const token of marked.filter((_, i) => !markers[i])) {
        usable.add(token);
        remember(this.#finished, token);
      }
      marked = marked.filter((_, i) => markers[i]);
    }
    for (const token of marked) remember(this.#unusable, token);
    return tokens.map((token) => (usable.has(token) ? token : undefined));
  }
}

/** Forgetting a token is safe: its marker is then read again. */
function remember(tokens: Set<string>, token: string): void {
  if (tokens.size >= MOST_REMEMBERED) tokens.clear();
  tokens.add(token);
}
