import {
  announce,
  audiencesOf,
  invalidateQuietly,
  originFor,
  type FileState,
  type Origin,
  type TagScope,
} from '@memokit/group';
import type { LocatedCall } from '../call/located-call';
import { isVouchedFor, type Dependencies } from '../entry/entry-format';
import type { Names } from '../entry/location';
import type { Settings } from '../settings';
import type { ProjectFiles } from './files';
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
  /** Only a member has files. */
  readonly files: ProjectFiles | undefined;
  readonly #functionTag: string;
  readonly #versions: Versions;

  constructor({ host, names, generations, group }: Settings) {
    this.generations = generations;
    this.scope = group ?? generations.scope;
    this.origin = originFor(names[2], this.scope);
    this.isMember = !!group;
    this.files = group && host.groups!.openFiles();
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
    const [generations, states] = await Promise.all([
      this.generations.read(tags.map(([name]) => name)),
      this.files ? this.files.verify(files, this.origin) : new Map<string, FileState>(),
    ]);
    return tags.every(([, generation], i) => generation === generations[i]) ? states : undefined;
  }

  /** Whether a tag is that of a function which has another version by now. */
  #isReplaced(tag: string): boolean {
    if (!tag.startsWith(FUNCTION)) return false;
    return this.#versions.get(withoutVersion(JSON.parse(tag.slice(FUNCTION.length)) as Names))?.has(tag) === false;
  }
}

const entryTag = ({ digest }: LocatedCall) => `entry:${digest}`;
