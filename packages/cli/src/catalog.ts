// What a store holds, found by a walk through its keys. It keeps a few numbers for each function, and no entry.
import type { Listed, Names } from '@memokit/persistent';
import type { Context } from './context';
import { keysUnder, samplesBeside } from './entries';
import {
  ALL_KEYS,
  choices,
  functionAt,
  hasTwoReadings,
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

export class Catalog {
  /** All functions, by prefix. */
  readonly #names = new Map<string, Names>();
  /** The functions that the request asks for, by prefix. */
  readonly #tallies = new Map<string, Tally>();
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
    return Array.from(this.#tallies.values()).sort((a, b) => (order(a) < order(b) ? -1 : 1));
  }

  /** Gives the entries that the request asks for. At the end, it throws if a name matches nothing, or is ambiguous. */
  async *walk(): AsyncGenerator<ListedEntry> {
    for await (const { key, size } of keysUnder(this.context, ALL_KEYS)) {
      const prefix = prefixOfEntry(key);
      if (prefix && !this.#names.has(prefix)) await this.#noteFunction(prefix, key);
      const tally = prefix && this.#tallies.get(prefix);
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

  async #noteFunction(prefix: string, firstKey: string): Promise<void> {
    const samples = hasTwoReadings(prefix) ? await samplesBeside(this.context, prefix, firstKey) : [];
    this.#names.set(prefix, functionAt(prefix, {}, samples)!.names);
    const found = functionAt(prefix, this.context.request, samples);
    if (!found) return;
    this.#tallies.set(prefix, { ...found, entries: 0, bytes: 0 });
    this.#matchedApplications.add(found.names[0]);
  }

  #checkMatches(): void {
    const { name, app, appVersion, functionVersion } = this.context.request;
    if (this.#isAmbiguous) {
      const applications = choices(this.#matchedApplications);
      throw new Error(`Several applications have a function named ${name}. Choose one with --app:${applications}`);
    }
    const hasFilter = [app, appVersion, functionVersion].some((filter) => filter !== undefined);
    if (this.#matchedApplications.size > 0 || (name === undefined && !hasFilter)) return;

    const known = choices(Array.from(this.#names.values(), (names) => (hasFilter ? labelOf(names) : names[2])));
    const wanted = `${name === undefined ? '' : ` named ${name}`}${hasFilter ? ' with that application and version' : ''}`;
    throw new Error(`The store has no function${wanted}. ${known ? `It has:${known}` : 'It has no entries.'}`);
  }
}
