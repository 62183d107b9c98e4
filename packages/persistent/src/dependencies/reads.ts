import { CLEAN, DIRTY, isNode, isTag, originOf, twinsOf, type Link, type Node, type TagScope } from '@memokit/group';
import { failure } from '../faults/errors';
import { clocks } from './clocks';
import { isFile, type FileSource } from './files';

const MOST_DEPENDENCIES = 50_000;

type Deadline = NonNullable<Node['ownDeadlines']>[number];

/** A read of a tag or a file, and the start of the run that made it. */
export interface Read<T> {
  readonly of: T;
  readonly startedAt: number;
}

/**
 * All that a run has read, through any number of calls. Each call is noted when it is complete: by the end of a long
 * run, the results in memory that it read may have expired and forgotten their sources.
 */
export class Reads {
  readonly tags = new Map<Link, Read<string>>();
  readonly files = new Map<Link, Read<FileSource>>();
  /** A result was out of date already when it was read. */
  hasOutdatedResult = false;
  #obstacle: string | undefined;
  /** By node, the run of it that was noted. */
  readonly results = new Map<Node, number>();
  /** Each as a wall time. */
  readonly #deadlines = new Map<Deadline, number>();

  constructor(private readonly scope: TagScope) {}

  add(first: Link): void {
    const stack = [first];
    const pending = new Set<Node>();
    for (let read; (read = stack.pop());) {
      const { source, reader } = read;
      if (isTag(source)) {
        const isOwn = this.scope.tags.owns(source) || twinsOf(this.scope).some(({ tags }) => tags.owns(source));
        if (!isOwn) this.#obstacle = 'a tag of another group, which this store does not hear of';
        this.tags.set(read, { of: source.name, startedAt: reader.startedAt });
      } else if (isFile(source)) this.files.set(read, { of: source, startedAt: reader.startedAt });
      else if (!isNode(source)) this.#obstacle = 'an input, which lives in one process';
      else if (this.results.get(source) !== source.startedAt && !pending.has(source)) {
        if (source.activity === 'idle') this.results.set(source, source.startedAt);
        else pending.add(source);
        this.hasOutdatedResult ||= source.state === DIRTY || source.links.some(({ isChanged }) => isChanged);
        this.#noteDeadlines(source);
        for (const inner of source.links) stack.push(inner);
      }
    }
  }

  get tagNames(): string[] {
    return Array.from(new Set(Array.from(this.tags.values(), ({ of }) => of)));
  }

  /** Each tag and file counts once. */
  get size(): number {
    return this.tagNames.length + new Set(Array.from(this.files.values(), ({ of }) => of.path)).size;
  }

  /** Why a result with these reads can never be stored. */
  obstacleFor(name: string): Error | undefined {
    if (this.#obstacle)
      return failure('UNSTORABLE', `A result of ${name} is not stored: it has read ${this.#obstacle}`);
    const count = this.size;
    if (count <= MOST_DEPENDENCIES) return;
    return failure(
      'TOO_LARGE',
      `A result of ${name} is not stored: it has ${count} dependencies, and the limit is ${MOST_DEPENDENCIES}`,
    );
  }

  /** The wall time at which the first of the results that were read expires. */
  expiresAt(): number {
    // A cache gives a promise its deadline only after the run has ended.
    for (const node of this.results.keys()) this.#noteDeadlines(node);
    let first = Infinity;
    for (const time of this.#deadlines.values()) first = Math.min(first, time);
    return first;
  }

  #noteDeadlines(node: Node): void {
    const { expiry, recheck } = clocks();
    for (const deadline of node.ownDeadlines ?? []) {
      const { clock, at, life } = deadline;
      if (clock === recheck || this.#deadlines.has(deadline)) continue;
      const left = at - clock.now();
      const hasSlid = left <= 0 && originOf(node).updater?.deref()?.isLive(node);
      this.#deadlines.set(deadline, clock === expiry ? at : Date.now() + (hasSlid ? life : left));
    }
  }
}

/** Whether this process knows of a change to something that a node has read. */
export function hasChanged(root: Node): boolean {
  const suspects = new Set([root]);
  for (const node of suspects) {
    if (node.state === DIRTY) return true;
    for (const { source, isChanged } of node.links) {
      if (isChanged) return true;
      if (isNode(source) && source.state !== CLEAN) suspects.add(source);
    }
  }
  return false;
}
