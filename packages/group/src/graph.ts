// The graph of which result has read what. It keeps no value or function alive, and keeps arguments alive only while
// their run is pending.
//
// Its records are plain data, because all copies of memokit in a process share one graph: ESM, CommonJS and other
// versions. A copy with different fields would need its own context, and would silently miss the others' reads.
import { NO_SLOT } from '@memokit/caches';
import type { Args, Clock } from '@memokit/core';
import { earliest, type Deadline } from './deadlines';
import type { WeakList } from './weak-list';

/** The subscribers of one group. A record has no audience if it is in no group, or comes from an older version. */
export interface Audience {
  readonly listeners: Set<() => void>;
  /** The audiences of the groups whose members have read something of this group. */
  readonly followers: WeakList<Audience>;
  /** The audiences that have this one among their followers. */
  readonly followed: WeakSet<Audience>;
}

/** Something that can be read. */
export interface Source {
  readonly kind: 'input' | 'tag' | 'file' | 'node';
  firstReader: Link | undefined;
  /** The `startedAt` of its last reader, so that a second read makes no second link. */
  lastReadBy: number;
  /** Not set on a node, whose audience is in its origin. */
  readonly audience?: Audience;
  /** Called when the source loses its last reader. */
  onUnread?(): void;
}

/** One read. It is in its reader's `links`, and in a doubly linked list of its source's readers. */
export interface Link {
  readonly source: Source;
  readonly reader: Node;
  previous: Link | undefined;
  next: Link | undefined;
  /** The source has changed since this read. */
  isChanged: boolean;
  /** For a tag: the tag's generation in a store, under which the reader is known to be current. */
  generation: string | undefined;
}

export const CLEAN = 0;
/** Something that the node has read may have changed. All readers of a suspect node are suspect too. */
export const SUSPECT = 1;
/** The node itself is out of date, for example after `delete`. */
export const DIRTY = 2;

const NO_LINKS: readonly Link[] = [];

/** What a node knows of its function. */
export interface Origin {
  readonly name: string;
  readonly audience?: Audience | undefined;
  /** The function's nodes that have no cache slot, or may soon have none. Controls cannot find these in the cache. */
  readonly loose: Set<Node>;
  /** A weak reference to the member, if the member can compute a node again. */
  updater?: { deref(): Updater | undefined };
}

export interface Updater {
  /** The function is declared `async`, or has returned a promise. Older versions do not tell. */
  readonly isAsync?: boolean;
  /** Computes a stored node again, and tells its readers if the result differs. False if that cannot be done. */
  update(node: Node): boolean;
  /** Whether the cache still has the node's entry, as it may past its first deadline under `sliding`. */
  isLive(node: Node): boolean;
}

/** One result, from the start of its run until neither a cache nor a reader has it. */
export interface Node extends Source {
  readonly kind: 'node';
  /** Read this with `originOf`. The field is named `owner` because other versions of memokit look for that name. */
  readonly owner: Origin;
  state: typeof CLEAN | typeof SUSPECT | typeof DIRTY;
  /** `running` is on the stack, and `pending` waits for a promise. */
  activity: 'idle' | 'running' | 'pending';
  /** What it has read, in order. */
  links: readonly Link[];
  slot: number;
  /** A number that no other run has. A later run has a higher one. */
  startedAt: number;
  /** The number of the last check that visited this node. */
  checkedIn: number;
  /** The node's last run threw, so any value in the node's entry is not from that run. */
  hasThrown: boolean;
  /** The call's key. Kept while the run is pending, and after a failure if the key holds no object. */
  key: Args | undefined;
  ownDeadlines: readonly Deadline[] | undefined;
  /** For each clock, the earliest deadline of this node and of everything that it has read. */
  deadlines: readonly Deadline[] | undefined;
  /**
   * Set while the run is pending and in doubt: see doubt.ts. Older versions of memokit add the tags that their groups
   * invalidate meanwhile. This version leaves the set empty.
   */
  missedTags: Set<string> | undefined;
  /** For a result that is to be stored: called for each read, once the source has finished its own run. */
  onRead: ((read: Link) => void) | undefined;
}

export const isNode = (source: Source): source is Node => source.kind === 'node';

export const originOf = (node: Node): Origin => node.owner;

/** Whether the function is a synchronous member. */
export const isSynchronous = ({ updater }: Origin): boolean => !!updater && !updater.deref()?.isAsync;

export function createNode(origin: Origin): Node {
  return {
    kind: 'node',
    firstReader: undefined,
    lastReadBy: 0,
    owner: origin,
    state: CLEAN,
    activity: 'idle',
    links: NO_LINKS,
    slot: NO_SLOT,
    startedAt: 0,
    checkedIn: 0,
    hasThrown: false,
    key: undefined,
    ownDeadlines: undefined,
    deadlines: undefined,
    missedTags: undefined,
    onRead: undefined,
  };
}

/** Notes that `reader` has read `source`. Returns the new link, or nothing if this run was the last reader too. */
export function link(reader: Node, source: Source): Link | undefined {
  if (isNode(source)) {
    if (source.deadlines) inheritDeadlines(reader, source);
    if (source.state !== CLEAN) suspect(reader);
  }
  if (source.lastReadBy === reader.startedAt) return;
  follow(originOf(reader).audience, (isNode(source) ? originOf(source) : source).audience);
  source.lastReadBy = reader.startedAt;
  const next = source.firstReader;
  const added: Link = { source, reader, previous: undefined, next, isChanged: false, generation: undefined };
  if (next) next.previous = added;
  source.firstReader = added;
  reader.links = appended(reader.links, added);
  if (reader.onRead && !(isNode(source) && source.activity !== 'idle')) reader.onRead(added);
  return added;
}

/**
 * From now on, `follower` is told of every change that `audience` is told of. The links cannot be used for this,
 * because a run that throws keeps no links.
 */
function follow(follower: Audience | undefined, audience: Audience | undefined): void {
  if (follower === audience || !follower || !audience || follower.followed.has(audience)) return;
  audience.followers.add(follower);
  follower.followed.add(audience);
}

/** Avoids `push` on short lists. A first `push` reserves 17 places: a third of the memory of a two-read result. */
function appended(links: readonly Link[], added: Link): readonly Link[] {
  if (links.length === 0) return [added];
  if (links.length === 1) return [links[0]!, added];
  (links as Link[]).push(added);
  return links;
}

function inheritDeadlines(reader: Node, source: Node): void {
  const before = reader.deadlines;
  reader.deadlines = earliest(before, source.deadlines);
  // A pending run has readers already, who take its deadlines over when they are next checked.
  if (reader.activity === 'pending' && reader.deadlines !== before) suspectReaders(reader);
}

function suspectReaders(node: Node): void {
  for (let read = node.firstReader; read; read = read.next) suspect(read.reader);
}

/** Tells all that have read a source, directly or not, that it has changed. Nothing is computed. */
export function markChanged(source: Source): void {
  for (let read = source.firstReader; read; read = read.next) {
    read.isChanged = true;
    suspect(read.reader);
  }
}

export function suspect(node: Node): void {
  if (node.state !== CLEAN) return;
  node.state = SUSPECT;
  const stack = [node];
  for (let next; (next = stack.pop());) {
    for (let read = next.firstReader; read; read = read.next) {
      if (read.reader.state !== CLEAN) continue;
      read.reader.state = SUSPECT;
      stack.push(read.reader);
    }
  }
}

/** Marks a node as out of date. A node without an entry can never become current again, so its links are dropped. */
export function invalidate(node: Node): void {
  node.state = DIRTY;
  markChanged(node);
  if (isHeld(node)) return;
  originOf(node).loose.delete(node);
  unlinkAll(node);
}

/** Sets the time at which a node expires by one clock. Its readers inherit the deadline at their next check. */
export function expireAt(node: Node, clock: Clock, at: number): void {
  if (at === Infinity) return;
  const deadline = { clock, at, life: at - clock.quickNow() };
  node.ownDeadlines = [...(node.ownDeadlines?.filter((other) => other.clock !== clock) ?? []), deadline];
  node.deadlines = earliest(node.deadlines, [deadline]);
  suspectReaders(node);
}

/** Whether the node has a cache slot, or its run is still in progress. */
export const isHeld = (node: Node): boolean => node.slot !== NO_SLOT || node.activity !== 'idle';

/**
 * Call this when a node may have lost its slot, or never got a slot. Such a node is kept only while it has readers, to
 * pass changes on to them.
 */
export function release(node: Node): void {
  if (isHeld(node)) return;
  if (node.firstReader) originOf(node).loose.add(node);
  else {
    originOf(node).loose.delete(node);
    unlinkAll(node);
  }
}

function leaveReaders({ source, previous, next }: Link): void {
  if (next) next.previous = previous;
  if (previous) previous.next = next;
  else source.firstReader = next;
}

/** Takes back a read of another result. */
export function unlink(read: Link): void {
  const { reader } = read;
  if (!reader.links.includes(read)) return;
  reader.links = reader.links.filter((other) => other !== read);
  leaveReaders(read);
  release(read.source as Node);
}

/** Drops a node's links to its sources. Also frees each source node that was kept only for this reader. */
export function unlinkAll(node: Node): void {
  if (node.links.length === 0) return;
  const stack = [node];
  for (let next; (next = stack.pop());) {
    const { links } = next;
    next.links = NO_LINKS;
    for (const read of links) {
      const { source } = read;
      leaveReaders(read);
      if (source.firstReader) continue;
      if (!isNode(source)) source.onUnread?.();
      else if (!isHeld(source)) {
        originOf(source).loose.delete(source);
        stack.push(source);
      }
    }
  }
}
