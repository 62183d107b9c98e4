import type { Frame } from '../context';
import { noteStale } from '../deadlines';
import { createNode, DIRTY, expireAt, isNode, type Node, type Origin } from '../graph';
import { begin, end, readResult, restart, runIn, suspend } from '../running';
import type { TagScope } from '../scope';
import { clocks } from './clocks';
import { addFile, type FileRead } from './files';
import { hasChanged, Read, Reads, tagsBelow } from './reads';
import { setReferable, type Referable } from './references';

/** What the graph knows of a persisted function. */
export const originFor = (name: string, { tags }: TagScope): Origin => ({
  name,
  audience: tags.audience,
  loose: new Set(),
});

/** A persisted run's place in the graph. The persistent layer reaches nodes and frames only through this. */
export class Recorder<R extends Referable = Referable> {
  readonly frame: Frame;
  readonly #scope: TagScope;
  readonly #node: Node;
  #reads: Reads<R> | undefined;

  /** Throws for a cycle. */
  constructor(origin: Origin, scope: TagScope, caller: Frame | undefined, key: string) {
    this.#scope = scope;
    this.#node = createNode(origin);
    this.frame = begin(this.#node, caller, undefined, [key]);
    suspend(this.frame);
  }

  /** When it began, or was last restarted. It can be compared with `momentNow`. */
  get startedAt(): number {
    return this.#node.startedAt;
  }

  /** Whether a control, a cycle or an invalidation during the run has put the result out of date. */
  get isInvalidated(): boolean {
    return this.#node.state === DIRTY;
  }

  /** Whether this process knows of a change to anything that the run has read, directly or not. */
  get hasSeenChange(): boolean {
    return hasChanged(this.#node);
  }

  /** From `record` until `restart` or `end`. */
  get isRecording(): boolean {
    return !!this.#node.onRead;
  }

  /** Whether any run depends on the result. */
  get isRead(): boolean {
    return !!this.#node.firstReader;
  }

  /** Makes a caller depend on the result. Throws for a cycle. */
  readBy(caller: Frame | undefined): void {
    if (caller?.key) readResult(this.#node, caller.node);
  }

  /** Makes the result depend on another run's. Throws for a cycle. */
  read(other: Recorder): void {
    readResult(other.#node, this.#node);
  }

  /** Forgets all that the run has read. */
  restart(): void {
    this.#node.onRead = this.#reads = undefined;
    restart(this.#node);
  }

  /** Begins to collect what the run reads, through any number of calls. */
  record(realm: object): void {
    const reads = (this.#reads = new Reads<R>(this.#scope, realm));
    this.#node.onRead = (link) => reads.add(link);
  }

  /** What was read since `record`. A call that is still pending, as for a stream, counts with what it has read so far. */
  readsSoFar(): Reads<R> | undefined {
    const reads = this.#reads;
    for (const link of this.#node.links) if (isNode(link.source) && link.source.activity !== 'idle') reads?.add(link);
    return reads;
  }

  /** The tags that the run has read, directly or not. `undefined` if finding them takes more than `most` links. */
  tagNames(most: number): string[] | undefined {
    return tagsBelow(this.#node, most);
  }

  /** Calls `work` as a part of the run, with all that it goes on to await. */
  run<T>(work: () => T): T {
    return runIn(this.frame, work);
  }

  /** Makes the run depend on a tag. Returns the read, or nothing if the run has just read the same tag. */
  addTag(name: string): Read<string> | undefined {
    const link = this.#scope.tags.addTo(this.#node, name);
    return link && new Read(link, name);
  }

  addFile(read: FileRead): void {
    addFile(this.#node, read);
  }

  /** Sets the wall time at which the result expires, together with every result that has read it. */
  expireAt(time: number): void {
    expireAt(this.#node, clocks().expiry, time);
  }

  /** After `expireAt(freshUntil)`, for a stale result: the pending runs that read it can be joined until `staleUntil`. */
  serveStale(freshUntil: number, staleUntil: number): void {
    noteStale(this.#node.ownDeadlines, clocks().expiry, freshUntil, staleUntil);
  }

  /** Sets the wall time after which readers in memory must ask for the result again. */
  recheckAt(time: number): void {
    expireAt(this.#node, clocks().recheck, time);
  }

  /** Before `end`: lets the entries of its readers refer to the result. */
  setReferable(referable: R): void {
    setReferable(this.#node, referable);
  }

  /** Ends the run. Further calls do nothing. */
  end(recheckAt: number): void {
    if (this.#node.activity === 'idle') return;
    this.#node.onRead = undefined;
    this.recheckAt(recheckAt);
    end(this.frame);
  }
}
