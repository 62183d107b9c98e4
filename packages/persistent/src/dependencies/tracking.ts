import { isAbsolute, relative, resolve, sep } from 'node:path';
import { announce, audiencesOf, invalidateQuietly, type Origin, type TagScope } from '@memokit/group';
import type { LocatedCall } from '../call/located-call';
import { isVouchedFor, type Dependencies, type StoredFile } from '../entry/entry-format';
import type { Names } from '../entry/location';
import { findProject } from '../naming/project';
import type { Settings } from '../settings';
import { noticeFile } from './file-changes';
import { stateOf, type FileState } from './file-states';
import type { Generations } from './generations';

const FUNCTION = 'function:';

/** By a function's other names, the tags of the versions that this process has. */
type Versions = Map<string, Set<string>>;

let versions: WeakMap<TagScope, Versions> | undefined;

function versionsIn(scope: TagScope): Versions {
  if (!(versions ??= new WeakMap()).has(scope)) versions.set(scope, new Map());
  return versions.get(scope)!;
}

const withoutVersion = (names: Names) => JSON.stringify(names.slice(0, -1));

/** What a function with tags or a group needs for all of its runs. */
export class Tracking {
  readonly origin: Origin;
  readonly generations: Generations;
  readonly scope: TagScope;
  readonly isMember: boolean;
  readonly #functionTag: string;
  readonly #versions: Versions;
  /** The project's folder. Only a member has files, so no other function looks for it. */
  readonly #root: string;

  constructor({ names, generations, group }: Settings) {
    this.generations = generations;
    this.scope = group ?? generations.scope;
    this.origin = { name: names[2], audience: this.scope.tags.audience, loose: new Set() };
    this.isMember = !!group;
    this.#root = group ? findProject().folder : '';
    this.#functionTag = FUNCTION + JSON.stringify(names);
    this.#versions = versionsIn(this.scope);
    const name = withoutVersion(names);
    this.#versions.set(name, (this.#versions.get(name) ?? new Set<string>()).add(this.#functionTag));
  }

  /** The tags by which its controls reach those who have read an entry. */
  tagsOfEntry(located: LocatedCall): string[] {
    return this.isMember ? [this.#functionTag, entryTag(located)] : [];
  }

  /** Outdates what has read one entry, or any, for a change that is still under way. */
  async warnReaders(located?: LocatedCall): Promise<void> {
    if (this.isMember) await invalidateQuietly(located ? entryTag(located) : this.#functionTag, this.scope);
  }

  /** The same for a change that is complete, of which the subscribers hear too. */
  async invalidateReaders(located?: LocatedCall): Promise<void> {
    if (this.isMember) await this.warnReaders(located).finally(() => announce(audiencesOf(this.scope)));
  }

  /** If nothing that an entry depends on has changed: its files, by path, as they are now. */
  async verify({ tags, files }: Dependencies): Promise<Map<string, FileState> | undefined> {
    if (!isVouchedFor(tags) || tags.some(([name]) => this.#isReplaced(name))) return;
    const paths = files.map(({ path }) => resolve(this.#root, path));
    const [generations, states] = await Promise.all([
      this.generations.read(tags.map(([name]) => name)),
      // The run that follows will meet the same error, and tell its caller.
      Promise.all(files.map((file, i) => stateOf(paths[i]!, stateIn(file)).catch(() => undefined))),
    ]);
    files.forEach(({ content }, i) => noticeFile(this.origin, paths[i]!, content, states[i]));
    const isRight =
      tags.every(([, generation], i) => generation === generations[i]) &&
      files.every(({ content }, i) => content === states[i]?.content);
    return isRight ? new Map(paths.map((path, i) => [path, states[i]!])) : undefined;
  }

  /** Whether a tag is that of a function which has another version by now. */
  #isReplaced(tag: string): boolean {
    if (!tag.startsWith(FUNCTION)) return false;
    return this.#versions.get(withoutVersion(JSON.parse(tag.slice(FUNCTION.length)) as Names))?.has(tag) === false;
  }

  /** A path in the project is relative, so that another checkout hits. Not if the call has named this very checkout. */
  storedFile(path: string, { content, stamp, isSettled }: FileState, { keyText }: LocatedCall): StoredFile {
    const inner = relative(this.#root, path);
    const isInside = !isAbsolute(inner) && inner.split(sep)[0] !== '..';
    const isNamed = [this.#root, encodeURI(this.#root)].some((root) =>
      keyText.includes(JSON.stringify(root).slice(1, -1)),
    );
    return { path: isInside && !isNamed ? inner.replaceAll(sep, '/') : path, content, ...(isSettled && { stamp }) };
  }
}

const entryTag = ({ digest }: LocatedCall) => `entry:${digest}`;

const stateIn = ({ content, stamp }: StoredFile) => (stamp ? { content, stamp, isSettled: true } : undefined);
