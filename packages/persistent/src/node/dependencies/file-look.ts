import { momentNow, type Audience, type FileRead, type FileState } from '@memokit/group';
import { isUntouched, stateOf } from './file-states';
import { lastEventAt, liveFilesOf, type Watched } from './live-files';
import { foldersAbove } from './paths';
import { treeStateOf, type TreeState } from './trees';
import { aliasesOf, type Sightings, type Way } from './ways';

/** What a result depends on. */
export interface Target {
  /** Absolute. */
  readonly path: string;
  /** The path as it was given, if that was relative. */
  readonly relative?: string | undefined;
  readonly isDeep?: boolean | undefined;
  /** The working folder at the time. */
  readonly folder?: string | undefined;
}

/** One look at a file. From this look on, a result depends on the file. */
export class FileLook implements FileRead, Target, Watched {
  readonly path: string;
  readonly relative: string | undefined;
  readonly isDeep: boolean | undefined;
  readonly folder: string | undefined;
  readonly state: Promise<TreeState | undefined>;
  readonly #lookedAt = momentNow();
  #seen: TreeState | undefined;
  #error: unknown;
  #outdate: (() => void) | undefined;
  #wasVisited = false;

  /** A look for a function that is about to read has the `way` to the file. A look for a stored entry needs none. */
  constructor(
    target: Target,
    known?: FileState,
    readonly way?: Way,
  ) {
    this.path = target.path;
    this.relative = target.relative;
    this.isDeep = target.isDeep;
    this.folder = target.folder;
    this.state = this.#look(known);
  }

  /** The state, once it is known. */
  get seen(): TreeState | undefined {
    return this.#seen;
  }

  /** Why there is no state. */
  get error(): unknown {
    return this.#error;
  }

  /** Whether a missing file has appeared since the look, even if it is gone again. */
  get wasVisited(): boolean {
    return this.#wasVisited;
  }

  get isComplete(): boolean {
    return !this.isDeep || !!this.#seen || !!this.#error;
  }

  /** Whether `invalidateFile` has been called since the look began, and the file is no longer as it was seen. */
  get isOvertaken(): boolean {
    return lastEventAt() > this.#lookedAt && !this.isUntouched();
  }

  noteVisit(): void {
    this.#wasVisited = true;
    this.#outdate?.();
  }

  watch(audience: Audience, outdate: () => void): () => void {
    this.#outdate = outdate;
    return liveFilesOf(audience).add(this, outdate);
  }

  aliases(sightings: Sightings): string[] {
    return (this.#seen?.links ?? [this.path]).flatMap((path) => aliasesOf(path, sightings));
  }

  /** Checks synchronously that nothing has touched the file. If the answer is no, the content may still be the same. */
  isUntouched(): boolean {
    const seen = this.#seen;
    if (!seen?.parts) return !!seen && isUntouched(this.path, seen);
    for (const [path, part] of seen.parts) if (!isUntouched(path, part)) return false;
    return true;
  }

  /** Like `isUntouched`, for an event about these paths. In a tree, checks only those files and the folders above. */
  isUntouchedAt(paths: readonly string[]): boolean {
    const parts = this.#seen?.parts;
    if (!parts) return this.isUntouched();
    const near = paths.flatMap((path) => [path, ...foldersAbove(path)]).filter((path) => parts.has(path));
    const isAboutFolder = near.length === 0 || paths.some((path) => parts.get(path)?.content.startsWith('folder'));
    return isAboutFolder ? this.isUntouched() : near.every((path) => isUntouched(path, parts.get(path)!));
  }

  #look(known: FileState | undefined): Promise<TreeState | undefined> {
    try {
      const found = this.isDeep ? treeStateOf(this.path, known) : stateOf(this.path, known);
      if ('content' in found) return Promise.resolve((this.#seen = found));
      return found.then(
        (state) => (this.#seen = state),
        (error: unknown) => void (this.#error = error),
      );
    } catch (error) {
      this.#error = error;
      return Promise.resolve(undefined);
    }
  }
}
