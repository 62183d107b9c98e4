import {
  announce,
  audiencesOf,
  invalidateQuietly,
  originFor,
  type FileState,
  type Frame,
  type Origin,
  type TagScope,
} from '@memokit/group';
import type { LocatedCall } from '../call/located-call';
import type { Generations } from '../dependencies/generations';
import type { Trace, Tracking } from '../dependencies/trace';
import { isVouchedFor, type Dependencies } from '../entry/entry-format';
import type { Names } from '../entry/location';
import type { Attempts } from '../faults/attempts';
import type { Settings } from '../settings';
import type { ProjectFiles } from './files';
import { MemberTrace } from './member-trace';

const FUNCTION = 'function:';

/** By a function's other names, the tags of the versions that this process has. */
type Versions = Map<string, Set<string>>;

let versions: WeakMap<TagScope, Versions> | undefined;

function versionsIn(scope: TagScope): Versions {
  if (!(versions ??= new WeakMap()).has(scope)) versions.set(scope, new Map());
  return versions.get(scope)!;
}

const withoutVersion = (names: Names) => JSON.stringify(names.slice(0, -1));

/** What a function in a group needs for all of its runs. */
export class MemberTracking implements Tracking {
  readonly origin: Origin;
  readonly generations: Generations;
  readonly scope: TagScope;
  readonly #functionTag: string;
  readonly #versions: Versions;

  constructor(
    readonly settings: Settings,
    readonly files: ProjectFiles,
  ) {
    const { names, generations, group } = settings;
    this.generations = generations;
    this.scope = group!;
    this.origin = originFor(names[2], this.scope);
    this.#functionTag = FUNCTION + JSON.stringify(names);
    this.#versions = versionsIn(this.scope);
    const name = withoutVersion(names);
    this.#versions.set(name, (this.#versions.get(name) ?? new Set<string>()).add(this.#functionTag));
  }

  beginTrace(located: LocatedCall, attempts: Attempts, caller: Frame | undefined): Trace {
    return new MemberTrace(this, located, attempts, caller);
  }

  async isCurrent(dependencies: Dependencies): Promise<boolean> {
    return !!(await this.verify(dependencies));
  }

  /** The tags by which its controls reach those who have read an entry. */
  tagsOfEntry(located: LocatedCall): string[] {
    return [this.#functionTag, entryTag(located)];
  }

  async warnReaders(located?: LocatedCall): Promise<void> {
    await invalidateQuietly(located ? entryTag(located) : this.#functionTag, this.scope);
  }

  async invalidateReaders(located?: LocatedCall): Promise<void> {
    await this.warnReaders(located).finally(() => announce(audiencesOf(this.scope)));
  }

  /** If nothing that an entry depends on has changed: its files, by path, as they are now. */
  async verify({ tags, files }: Dependencies): Promise<Map<string, FileState> | undefined> {
    if (!isVouchedFor(tags) || tags.some(([name]) => this.#isReplaced(name))) return;
    const [areCurrent, states] = await Promise.all([
      this.generations.areCurrent(tags),
      this.files.verify(files, this.origin),
    ]);
    return areCurrent ? states : undefined;
  }

  /** Whether a tag is that of a function which has another version by now. */
  #isReplaced(tag: string): boolean {
    if (!tag.startsWith(FUNCTION)) return false;
    return this.#versions.get(withoutVersion(JSON.parse(tag.slice(FUNCTION.length)) as Names))?.has(tag) === false;
  }
}

const entryTag = ({ digest }: LocatedCall) => `entry:${digest}`;
