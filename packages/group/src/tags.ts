import { TagHistory } from '@memokit/async';
import { KeyMap } from '@memokit/caches';
import { context } from './context';
import { castDoubtOn, turnAway } from './doubt';
import { invalidate, link, markChanged, type Audience, type Link, type Node, type Source } from './graph';
import { WeakList } from './weak-list';

export interface Tag extends Source {
  readonly kind: 'tag';
  readonly name: string;
}

export const isTag = (source: Source): source is Tag => source.kind === 'tag';

/** The tags of one group. A tag takes memory only while some result depends on it. */
export class Tags {
  readonly audience: Audience = { listeners: new Set(), followers: new WeakList(), followed: new WeakSet() };
  readonly #byName = new KeyMap<Tag>();
  /** The invalidations that came while some run was pending. A run may learn its tags only from what it awaits. */
  #history: TagHistory | undefined;

  /** Makes a node depend on a tag, as from the start of its run. */
  addTo(node: Node, name: string): Link | undefined {
    const added = link(node, this.#byName.get(name) ?? this.#create(name));
    if (this.#history && node.activity === 'pending') catchUp(node, name, this.#history);
    return added;
  }

  owns(tag: Tag): boolean {
    return this.#byName.get(tag.name) === tag;
  }

  invalidate(name: string): void {
    const state = context();
    const tag = this.#byName.get(name);
    if (tag) markChanged(tag);
    if (state.pending.size === 0) return;
    (this.#history ??= new TagHistory()).record(name, ++state.sequence);
    castDoubtOn(state.pending);
  }

  #create(name: string): Tag {
    const tag: Tag = {
      kind: 'tag',
      firstReader: undefined,
      lastReadBy: 0,
      audience: this.audience,
      name,
      onUnread: () => this.#byName.delete(name),
    };
    this.#byName.set(name, tag);
    return tag;
  }
}

/** Invalidates a pending run that has just got a tag, if the tag was invalidated since the run began. */
function catchUp(node: Node, name: string, history: TagHistory): void {
  const coveredAt = history.firstSince(name, node.startedAt);
  const isTooOld = history.forgottenUntil > node.startedAt;
  if (coveredAt === Infinity && !isTooOld) return;
  turnAway(node, isTooOld ? node.startedAt : coveredAt);
  // If the history has only forgotten that time, a persisted run stays valid: its store's records will decide.
  if (coveredAt !== Infinity || !node.onRead) invalidate(node);
}

/** Every stored result of a group has this tag. No user's tag has the same name, because `userTag` adds a prefix. */
export const WHOLE_GROUP = 'group';

/** The internal name of a user's tag. The prefix keeps it apart from memokit's own tags. */
export const userTag = (tag: string): string => `tag:${tag}`;

/** The reverse of `userTag`. `undefined` for memokit's own tags. */
export const textOfTag = (name: string): string | undefined => (name.startsWith('tag:') ? name.slice(4) : undefined);
