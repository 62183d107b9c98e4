// What a store holds, found by a walk through its keys. It keeps a few numbers for each function, and no entry.
import { ignore, within, type Listed } from '@memokit/persistent';
import { patienceWith, type Context } from './context';
import {
  ALL_KEYS,
  functionAt,
  labelOf,
  prefixOfEntry,
  wholeApplicationOf,
  type StoredFunction,
} from './stored-function';

export interface Tally extends StoredFunction {
  entries: number;
  bytes: number;
}

export interface ListedEntry extends Listed {
  readonly of: StoredFunction;
}

export async function* keysUnder({ store, terminal }: Context, prefix: string): AsyncGenerator<Listed> {
  const listed = store.list!(prefix, true)[Symbol.asyncIterator]();
  try {
    for (let count = 1; ; count++) {
      const next = await within(patienceWith(store), 'Listing the store', listed.next());
      if (next.done) return;
      terminal.progress('Keys listed', count);
      yield next.value;
    }
  } finally {
    // Not awaited, as the listing may hang.
    listed.return?.().catch(ignore);
  }
}

const choices = (lines: string[]) =>
  Array.from(new Set(lines), (line) => `\n  ${line}`)
    .sort()
    .join('');

export class Catalog {
  /** By prefix. Only the functions that the request asks for have a tally. */
  readonly #functions = new Map<string, Tally | undefined>();
  readonly #matchedApplications = new Set<string>();
  /** The applications that have records of tags. Only their entries can depend on other entries. */
  readonly applicationsWithTags = new Set<string>();

  constructor(private readonly context: Context) {}

  static async of(context: Context): Promise<Catalog> {
    const catalog = new Catalog(context);
    for await (const entry of catalog.walk()) void entry;
    return catalog;
  }

  /** The functions that the request asks for. */
  get matches(): Tally[] {
    const order = ({ names }: Tally) => [names[0], names[2], names[1], names[3]].join('\0');
    const tallies = Array.from(this.#functions.values()).filter((tally) => tally !== undefined);
    return tallies.sort((a, b) => (order(a) < order(b) ? -1 : 1));
  }

  /** Gives the entries that the request asks for. At the end, it throws if a name matches nothing, or is ambiguous. */
  async *walk(): AsyncGenerator<ListedEntry> {
    for await (const { key, size } of keysUnder(this.context, ALL_KEYS)) {
      const prefix = prefixOfEntry(key);
      const tally = prefix && this.#tallyAt(prefix);
      if (key.split('/')[2] === '~tags') this.#noteRecord(key);
      if (!tally) continue;
      tally.entries++;
      tally.bytes += size;
      if (!this.#isAmbiguous) yield { key, size, of: tally };
    }
    this.#checkMatches();
  }

  get #isAmbiguous(): boolean {
    return this.context.request.name !== undefined && this.#matchedApplications.size > 1;
  }

  #noteRecord(key: string): void {
    const application = wholeApplicationOf(key, this.context.request.app);
    if (application !== undefined) this.applicationsWithTags.add(application);
  }

  #tallyAt(prefix: string): Tally | undefined {
    if (!this.#functions.has(prefix)) {
      const found = functionAt(prefix, this.context.request);
      this.#functions.set(prefix, found && { ...found, entries: 0, bytes: 0 });
      if (found) this.#matchedApplications.add(found.names[0]);
    }
    return this.#functions.get(prefix);
  }

  #checkMatches(): void {
    const { name, app, appVersion, functionVersion } = this.context.request;
    if (this.#isAmbiguous) {
      const applications = choices(Array.from(this.#matchedApplications));
      throw new Error(`Several applications have a function named ${name}. Choose one with --app:${applications}`);
    }
    const hasFilter = !!(app ?? appVersion ?? functionVersion);
    if (this.#matchedApplications.size > 0 || (name === undefined && !hasFilter)) return;

    const all = Array.from(this.#functions.keys(), (prefix) => functionAt(prefix)!.names);
    const known = choices(all.map((names) => (hasFilter ? labelOf(names) : names[2])));
    const wanted = `${name === undefined ? '' : ` named ${name}`}${hasFilter ? ' with that application and version' : ''}`;
    throw new Error(`The store has no function${wanted}. ${known ? `It has:${known}` : 'It has no entries.'}`);
  }
}
