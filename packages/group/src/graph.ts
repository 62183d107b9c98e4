// Who has read what. The graph keeps no value or function alive, and arguments only while their run is pending.
// Its records are plain data, as all copies of memokit in a process share one graph: ESM and CommonJS, and other
// versions too. A copy with other fields would need its own context, and would silently miss the others' reads.
import { NO_SLOT } from '@memokit/caches';
import type { Args, Clock } from '@memokit/core';
import { earliest, type Deadline } from './deadlines';
import type { WeakList } from './weak-list';

/** Those who hear of one group's changes. Records have none if they belong to no group, or come from an older version. */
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
  /** A node's is in its origin. */
  readonly audience?: Audience;
  /** Its last reader has gone. */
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
  /** For a tag: its generation in a store, under which the reader is known to be right. */
  generation: string | undefined;
}

export const CLEAN = 0;
/** Something that it has read may have changed. Then so it is for all that have read it. */
export const SUSPECT = 1;
/** It is out of date for a reason of its own, such as a control. */
export const DIRTY = 2;

const NO_LINKS: readonly Link[] = [];

/** What a node knows of its function. */
export interface Origin {
  readonly name: string;
  readonly audience?: Audience | undefined;
  /** Its nodes that are in no slot, or may soon be in none: a control cannot find them through the cache. */
  readonly loose: Set<Node>;
  /** The function, while that lives and can compute a node again. */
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
  /** Read it with `originOf`. It has this name because other versions of memokit look for it. */
  readonly owner: Origin;
  state: typeof CLEAN | typeof SUSPECT | typeof DIRTY;
  /** `running` is on the stack, and `pending` waits for a promise. */
  activity: 'idle' | 'running' | 'pending';
  /** What it has read, in order. */
  links: readonly Link[];
  slot: number;
  /** A number that no other run has. A later run has a higher one. */
  startedAt: number;
  /** The last check that has come by. */
  checkedIn: number;
  /** Its last run threw, so its entry has no value for it. */
  hasThrown: boolean;
  /** Its key, while it is pending; and after a failure, if that keeps no object alive. */
  key: Args | undefined;
  ownDeadlines: readonly Deadline[] | undefined;
  /** By clock, the earliest among its own and those of all that it has read. */
  deadlines: readonly Deadline[] | undefined;
  /**
   * There while it is pending and in doubt: see doubt.ts. Older versions of memokit put in the tags that their groups
   * have invalidated meanwhile. This version leaves it empty.
   */
  missedTags: Set<string> | undefined;
  /** For a result that is to be stored: hears of each of its reads, once the source is complete. */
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

/** Notes that `reader` has read `source`. Gives the link, unless it has just done so before. */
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

/** From now on, `follower` hears whatever `audience` does. Links could not tell: a run that throws keeps none. */
function follow(follower: Audience | undefined, audience: Audience | undefined): void {
  if (follower === audience || !follower || !audience || follower.followed.has(audience)) return;
  audience.followers.add(follower);
  follower.followed.add(audience);
}

/** A first `push` makes room for 17, which is a third of the memory of a result with two reads. */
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

/** Puts a node out of date. One without an entry will stay so, and need not hear of anything more. */
export function invalidate(node: Node): void {
  node.state = DIRTY;
  markChanged(node);
  if (isHeld(node)) return;
  originOf(node).loose.delete(node);
  unlinkAll(node);
}

/** Gives a node the end of its own life by one clock. Its readers take that over when they are next checked. */
export function expireAt(node: Node, clock: Clock, at: number): void {
  if (at === Infinity) return;
  const deadline = { clock, at, life: at - clock.quickNow() };
  node.ownDeadlines = [...(node.ownDeadlines?.filter((other) => other.clock !== clock) ?? []), deadline];
  node.deadlines = earliest(node.deadlines, [deadline]);
  suspectReaders(node);
}

/** Whether a cache or a run has it. */
export const isHeld = (node: Node): boolean => node.slot !== NO_SLOT || node.activity !== 'idle';

/** For a node that may have lost its slot, or never got one. It stays only as a way from its sources to its readers. */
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

/** Forgets what a node has read, and with that every node that was kept for it alone. */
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
