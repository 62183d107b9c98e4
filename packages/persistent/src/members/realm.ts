import { isWorkerd } from '@memokit/async';
import { momentNow, WHOLE_GROUP, type TagScope } from '@memokit/group';
import type { Generations } from '../dependencies/generations';
import type { PersistedMember } from '../dependencies/trace';
import type { StoredTag } from '../entry/entry-format';
import type { Names } from '../entry/location';
import { functionTag, namesInTag } from './reference';

/** By an application's and a function's name, the tags of the versions that this process has. */
type Versions = Map<string, Set<string>>;

const withoutVersions = ([application, , name]: Names) => JSON.stringify([application, name]);

let byScope: WeakMap<TagScope, { versions: Versions; realms: Map<Generations, Realm> }> | undefined;

export function realmOf(scope: TagScope, generations: Generations): Realm {
  const ofScope = (byScope ??= new WeakMap()).get(scope) ?? { versions: new Map(), realms: new Map() };
  const { versions, realms } = ofScope;
  if (!realms.has(generations)) realms.set(generations, new Realm(scope, generations, versions));
  byScope.set(scope, ofScope);
  return realms.get(generations)!;
}

/** The persisted members of one group, in one store and application. Their entries can refer to each other. */
export class Realm {
  /** By function tag. A group keeps no function alive. */
  readonly #members = new Map<string, WeakRef<PersistedMember>>();
  /** The last read of the group's own tag, and the moment at which it began. */
  #groupRead: { generation: Promise<string | undefined>; moment: number } | undefined;

  constructor(
    readonly scope: TagScope,
    readonly generations: Generations,
    private readonly versions: Versions,
  ) {}

  add(member: PersistedMember): void {
    const { names } = member.settings;
    const name = withoutVersions(names);
    this.versions.set(name, (this.versions.get(name) ?? new Set<string>()).add(functionTag(names)));
    this.#members.set(functionTag(names), new WeakRef(member));
  }

  memberNamed(names: Names): PersistedMember | undefined {
    return this.#members.get(functionTag(names))?.deref();
  }

  /** Whether this process has the function, but only in other versions. */
  isReplaced(names: Names): boolean {
    return this.versions.get(withoutVersions(names))?.has(functionTag(names)) === false;
  }

  /** The names of those among an entry's tags that are out of date for a call at this moment. */
  async findOutdated(tags: readonly StoredTag[], calledAt: number): Promise<string[]> {
    const replaced = tags.map(([name]) => name).filter((name) => this.#isTagOfReplaced(name));
    const [name, generation] = tags[0] ?? [];
    const isCurrent = tags.length === 1 && name === WHOLE_GROUP && generation === (await this.#groupAfter(calledAt));
    return isCurrent ? [] : replaced.concat(await this.generations.findOutdated(tags));
  }

  #isTagOfReplaced(tag: string): boolean {
    const names = namesInTag(tag);
    return !!names && this.isReplaced(names);
  }

  /**
   * The generation of the group's tag, which is the only tag of most entries in a build. Calls can share any read that
   * began after they were made.
   */
  #groupAfter(calledAt: number): Promise<string | undefined> {
    const last = this.#groupRead;
    // On workerd, a read may be dropped with the request that began it.
    if (last && last.moment > calledAt && !isWorkerd()) return last.generation;
    const generation = this.generations.read([WHOLE_GROUP]).then(([found]) => found);
    this.#groupRead = { generation, moment: momentNow() };
    return generation;
  }
}
