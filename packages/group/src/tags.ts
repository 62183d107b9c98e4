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

/** The tags that something depends on. One that nothing does takes no memory. */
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

/** Outdates a pending run that has learnt of a tag, if the tag was invalidated since the run began. */
function catchUp(node: Node, name: string, history: TagHistory): void {
  const coveredAt = history.firstSince(name, node.startedAt);
  const isTooOld = history.forgottenUntil > node.startedAt;
  if (coveredAt === Infinity && !isTooOld) return;
  turnAway(node, isTooOld ? node.startedAt : coveredAt);
  // For a result that is to be stored, the store's own account decides about the time that is forgotten here.
  if (coveredAt !== Infinity || !node.onRead) invalidate(node);
}

/** Every stored result of a group has this tag. A user's tags cannot be taken for it: see `userTag`. */
export const WHOLE_GROUP = 'group';

/** A user's tag, apart from memokit's own. */
export const userTag = (tag: string): string => `tag:${tag}`;

/** What the user has called a tag. One of memokit's own has no such text. */
export const textOfTag = (name: string): string | undefined => (name.startsWith('tag:') ? name.slice(4) : undefined);
