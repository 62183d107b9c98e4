import { CLEAN, DIRTY, invalidate, isNode, originOf, suspect, type Link, type Node } from '../graph';
import type { Deadline } from '../deadlines';
import { twinsOf, type TagScope } from '../scope';
import { isTag } from '../tags';
import { clocks } from './clocks';
import { isFile, type FileRead } from './files';
import { referableIn, type Referable } from './references';
import { folderClock } from './working-folder';

/** A read of a tag, a file or a stored result, by the recorded run or by a result that it has used. */
export class Read<T> {
  readonly #link: Link;
  /** The start of the run that made the read. */
  readonly startedAt: number;

  constructor(
    link: Link,
    readonly of: T,
  ) {
    this.#link = link;
    this.startedAt = link.reader.startedAt;
  }

  /** Whether this process knows of a change since the read. */
  get isChanged(): boolean {
    return this.#link.isChanged;
  }

  /** For a tag: the generation in the store with this id under which the reader is known to be right. */
  generationIn(storeId: string): string | undefined {
    const { generation } = this.#link;
    return generation?.startsWith(storeId) ? generation.slice(storeId.length) : undefined;
  }

  confirm(storeId: string, generation: string): void {
    this.#link.generation = storeId + generation;
  }

  /** Marks this read as changed, so that the reader is computed again when it is next needed. */
  outdate(): void {
    this.#link.isChanged = true;
    suspect(this.#link.reader);
  }
}

/**
 * Everything that a run has read, through any number of calls. The walk stops at stored results that the run can refer
 * to. Each call is noted as soon as it completes, because by the end of a long run, the results in memory may have
 * expired and lost their links.
 */
export class Reads<R extends Referable> {
  readonly #tags = new Map<Link, Read<string>>();
  readonly #files = new Map<Link, Read<FileRead>>();
  readonly #calls = new Map<string, Read<R>>();
  #hasOutdatedResult = false;
  #obstacle: string | undefined;
  /** For each node that was noted, the `startedAt` of the run that was noted. */
  readonly #results = new Map<Node, number>();
  /** The deadlines that were noted, each converted to wall time. */
  readonly #deadlines = new Map<Deadline, number>();

  constructor(
    private readonly scope: TagScope,
    private readonly realm: object,
  ) {}

  /** For the `Recorder` alone. */
  add(first: Link): void {
    const stack = [first];
    const pending = new Set<Node>();
    for (let read; (read = stack.pop());) {
      const { source } = read;
      if (isTag(source)) {
        const isOwn = this.scope.tags.owns(source) || twinsOf(this.scope).some(({ tags }) => tags.owns(source));
        if (!isOwn) this.#obstacle = 'a tag of another group, which this store does not hear of';
        this.#tags.set(read, new Read(read, source.name));
      } else if (isFile(source)) this.#files.set(read, new Read(read, source.read ?? source));
      else if (!isNode(source)) this.#obstacle = 'an input, which lives in one process';
      else if (this.#results.get(source) !== source.startedAt && !pending.has(source)) {
        if (source.activity === 'idle') this.#results.set(source, source.startedAt);
        else pending.add(source);
        this.#hasOutdatedResult ||= isOutdated(source);
        this.#noteDeadlines(source);
        const call = referableIn(source, this.realm) as R | undefined;
        // Push in reverse, so that the calls are popped and noted in the order of reading.
        if (!call) for (let i = source.links.length - 1; i >= 0; i--) stack.push(source.links[i]!);
        else if (!this.#calls.has(call.id)) this.#calls.set(call.id, new Read(read, call));
      }
    }
  }

  get tags(): Read<string>[] {
    return Array.from(this.#tags.values());
  }

  get files(): Read<FileRead>[] {
    return Array.from(this.#files.values());
  }

  /** The stored results that were read. A call comes after every call that had to end before it could be made. */
  get calls(): Read<R>[] {
    return Array.from(this.#calls.values());
  }

  /** Whether a result was out of date already when it was read. */
  get hasOutdatedResult(): boolean {
    return this.#hasOutdatedResult;
  }

  /** Something that was read and that no store can follow, in words. */
  get obstacle(): string | undefined {
    return this.#obstacle;
  }

  get tagNames(): string[] {
    return Array.from(new Set(this.tags.map(({ of }) => of)));
  }

  /** Each tag, file and stored result counts once. */
  get size(): number {
    return this.tagNames.length + new Set(this.files.map(({ of }) => of.path)).size + this.#calls.size;
  }

  /** Invalidates each result that was read and whose start time passes `isSuspect`. Tells whether there was any. */
  outdateResults(isSuspect: (startedAt: number) => boolean): boolean {
    const suspects = Array.from(this.#results).filter(([, startedAt]) => isSuspect(startedAt));
    for (const [node, startedAt] of suspects) if (node.startedAt === startedAt) invalidate(node);
    return suspects.length > 0;
  }

  /** The wall time at which the first of the results that were read expires. */
  expiresAt(): number {
    // A cache gives a promise its deadline only after the run has ended.
    for (const node of this.#results.keys()) this.#noteDeadlines(node);
    let first = Infinity;
    for (const time of this.#deadlines.values()) first = Math.min(first, time);
    return first;
  }

  #noteDeadlines(node: Node): void {
    const { expiry, recheck } = clocks();
    for (const deadline of node.ownDeadlines ?? []) {
      const { clock, at, life } = deadline;
      if (clock === recheck || clock === folderClock() || this.#deadlines.has(deadline)) continue;
      const left = at - clock.now();
      const hasSlid = left <= 0 && originOf(node).updater?.deref()?.isLive(node);
      this.#deadlines.set(deadline, clock === expiry ? at : Date.now() + (hasSlid ? life : left));
    }
  }
}

const isOutdated = ({ state, links }: Node) =>
  state === DIRTY || (state !== CLEAN && links.some(({ isChanged }) => isChanged));

/** Whether this process knows of a change to something that a node has read. */
export function hasChanged(root: Node): boolean {
  if (root.state === CLEAN) return false;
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

/** The tags that a node has read, directly or not. `undefined` if finding them takes more than `most` links. */
export function tagsBelow(root: Node, most: number): string[] | undefined {
  const nodes = new Set([root]);
  const names = new Set<string>();
  for (const { links } of nodes) {
    if ((most -= links.length) < 0) return;
    for (const { source } of links) {
      if (isTag(source)) names.add(source.name);
      else if (isNode(source)) nodes.add(source);
    }
  }
  return Array.from(names);
}
