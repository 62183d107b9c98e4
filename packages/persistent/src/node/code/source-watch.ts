// Warns when a function is served an entry that an earlier version of its source has stored. It is only advice, so its
// requests run beside the calls, with no timer, and their failures are ignored.
import { isWorkerd } from '@memokit/async';
import type { AnyFunction } from '@memokit/core';
import type { SourceWatch } from '../../call/source-watch';
import { ignore } from '../../faults/errors';
import { within } from '../../faults/within';
import type { Settings } from '../../settings';
import type { Store } from '../../stores/store';
import { collect } from '../buffers';
import { currentPlace } from '../naming/current-place';
import { warn } from '../warn';
import { followsCode } from './code-version';
import { describeSource, isEdited, isWrapper, type Source } from './source';
import { decodeRecord, encodeRecord, recordKeyOf, sourceAt, withSource, type Period } from './source-record';

/** By store, and then by the prefix of a function's keys. */
let watches: WeakMap<Store, Map<string, Watch>> | undefined;

class Watch implements SourceWatch {
  readonly #store: Store;
  readonly #key: string;
  readonly #name: string;
  readonly #timeout: number;
  /** The record as this process knows it. Nothing if the store has failed. */
  #periods: Promise<Period[] | void> | undefined;
  #writing: Promise<void> | undefined;
  /** The creation time of the oldest entry that was served and is not yet checked. */
  #unchecked = Infinity;
  #hasWarned = false;

  constructor(
    readonly source: Source,
    { store, names, namespace, storeTimeout }: Settings,
  ) {
    this.#store = store;
    this.#key = recordKeyOf(names[0], namespace.prefix);
    this.#name = names[2];
    this.#timeout = storeTimeout;
  }

  prepare(): void {
    void this.#known();
  }

  noteStoring(createdAt: number): void {
    this.#writing ??= this.#write(createdAt).catch(ignore);
  }

  noteServed(createdAt: number | undefined): void {
    if (this.#hasWarned || createdAt === undefined) return;
    const isChecking = this.#unchecked < Infinity;
    this.#unchecked = Math.min(this.#unchecked, createdAt);
    if (!isChecking)
      void this.#check()
        .finally(() => (this.#unchecked = Infinity))
        .catch(ignore);
  }

  async clear(): Promise<void> {
    const remove = async () => {
      await this.#writing;
      this.#periods = Promise.resolve([]);
      this.#writing = undefined;
      await this.#store.delete(this.#key);
    };
    await within(this.#timeout, 'A delete', remove()).catch(ignore);
  }

  #known(): Promise<Period[] | void> {
    return (this.#periods ??= this.#read().catch(ignore));
  }

  async #read(): Promise<Period[]> {
    const body = await this.#store.get(this.#key);
    return body ? decodeRecord(await collect(body)) : [];
  }

  async #write(createdAt: number): Promise<void> {
    const before = this.#known();
    const after = before.then((periods) => periods && withSource(periods, this.source, createdAt));
    this.#periods = after;
    const [old, periods] = await Promise.all([before, after]);
    if (!old || !periods || encodeRecord(periods).equals(encodeRecord(old))) return;
    await this.#store.set(this.#key, encodeRecord(periods));
  }

  async #hasServedOtherSource(): Promise<boolean> {
    const source = sourceAt((await this.#known()) ?? [], this.#unchecked);
    return !!source && isEdited(source, this.source);
  }

  async #check(): Promise<void> {
    if (!(await this.#hasServedOtherSource())) return;
    // Another process with this source may have stored the entry since the record was read.
    this.#periods = undefined;
    if (!(await this.#hasServedOtherSource())) return;
    this.#hasWarned = true;
    warn(
      `The source of the persisted function '${this.#name}' has changed, and it is served results of the old code. ` +
        'Give it a new version, or pass version: codeVersion(import.meta.url) so that the version follows the code.',
    );
  }
}

function isWanted(fn: AnyFunction, { names }: Settings): boolean {
  if (process.env.NODE_ENV === 'production' || process.env.MEMOKIT_NO_CODE_WARNING) return false;
  // Tests persist mocks, Next.js compiles one module in several ways, and workerd drops work that nobody waits for.
  if (Symbol.for('memokit.testing') in globalThis || process.env.NEXT_RUNTIME || isWorkerd()) return false;
  return !followsCode(names[1]) && !followsCode(names[3]) && !isWrapper(fn);
}

/** A function that is persisted again, as for each request, keeps its watch. */
export function watchSource(fn: AnyFunction, settings: Settings): SourceWatch | undefined {
  if (!isWanted(fn, settings)) return undefined;
  const { store, namespace } = settings;
  const source = describeSource(fn, currentPlace());
  const ofStore = (watches ??= new WeakMap()).get(store) ?? new Map<string, Watch>();
  if (ofStore.get(namespace.prefix)?.source.code !== source.code) {
    watches.set(store, ofStore.set(namespace.prefix, new Watch(source, settings)));
  }
  return ofStore.get(namespace.prefix);
}
