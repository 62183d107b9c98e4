// The files that the results in memory and the pending runs depend on, for `invalidateFile` to find.
import { shared } from '@memokit/core';
import { momentNow, WeakList, type Audience } from '@memokit/group';
import { PathIndex } from './path-index';
import type { Sightings } from './ways';

export interface Watched {
  /** Whether the result of `aliases` is final. */
  readonly isComplete: boolean;
  aliases(sightings: Sightings): string[];
  /** Whether the file is untouched, after an event about one of these paths. */
  isUntouchedAt(paths: readonly string[]): boolean;
}

interface Watch {
  readonly file: Watched;
  readonly outdate: () => void;
  aliases?: string[];
}

/** The watched files of one group. Only the group's audience may keep them alive, as they refer to its whole graph. */
class LiveFiles {
  /** Indexing asks the disk for links, so it waits for the first event. A program without a watcher never pays for it. */
  readonly #unindexed = new Set<Watch>();
  readonly #index = new PathIndex<Watch>();

  add(file: Watched, outdate: () => void): () => void {
    const watch = { file, outdate };
    this.#unindexed.add(watch);
    return () => this.#remove(watch);
  }

  outdateAt(paths: readonly string[], sightings: Sightings): void {
    for (const watch of this.#unindexed) this.#addToIndex(watch, sightings);
    for (const watch of new Set(paths.flatMap((path) => Array.from(this.#index.around(path))))) {
      if (watch.file.isUntouchedAt(paths)) continue;
      this.#remove(watch);
      watch.outdate();
    }
  }

  #addToIndex(watch: Watch, sightings: Sightings): void {
    this.#removeFromIndex(watch);
    watch.aliases = watch.file.aliases(sightings);
    for (const path of watch.aliases) this.#index.add(path, watch);
    if (watch.file.isComplete) this.#unindexed.delete(watch);
  }

  #removeFromIndex(watch: Watch): void {
    for (const path of watch.aliases ?? []) this.#index.delete(path, watch);
  }

  #remove(watch: Watch): void {
    this.#unindexed.delete(watch);
    this.#removeFromIndex(watch);
  }
}

interface Registry {
  readonly audiences: WeakList<Audience>;
  readonly files: WeakMap<Audience, LiveFiles>;
  lastEventAt: number;
}

let own: Registry | undefined;

const registry = (): Registry =>
  (own ??= shared('liveFiles.1', () => ({ audiences: new WeakList(), files: new WeakMap(), lastEventAt: 0 })));

/** From the first call on, the group hears of every event. */
export function liveFilesOf(audience: Audience): LiveFiles {
  const { audiences, files } = registry();
  let live = files.get(audience);
  if (!live) {
    files.set(audience, (live = new LiveFiles()));
    audiences.add(audience);
  }
  return live;
}

/** The moment of the last `invalidateFile`. */
export const lastEventAt = (): number => registry().lastEventAt;

/** Outdates the results that read a changed file at, above or under these paths. Returns the groups that use files. */
export function outdateReaders(paths: readonly string[]): Audience[] {
  registry().lastEventAt = momentNow();
  const audiences = registry().audiences.list();
  const sightings: Sightings = new Map();
  for (const audience of audiences) liveFilesOf(audience).outdateAt(paths, sightings);
  return audiences;
}
