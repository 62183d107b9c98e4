import { KeyMap } from '@memokit/caches';
import { context } from './context';
import { invalidate, link, markChanged, suspect, type Audience, type Link, type Node, type Source } from './graph';
import { WeakList } from './weak-list';

/** A run that hangs would remember every tag that is ever invalidated. */
const MOST_MISSED_TAGS = 1024;

export interface Tag extends Source {
  readonly kind: 'tag';
  readonly name: string;
}

export const isTag = (source: Source): source is Tag => source.kind === 'tag';

/** The tags that something depends on. One that nothing does takes no memory. */
export class Tags {
  readonly audience: Audience = { listeners: new Set(), followers: new WeakList(), followed: new WeakSet() };
  readonly #byName = new KeyMap<Tag>();

  /** Makes a node depend on a tag, as from the start of its run. */
  addTo(node: Node, name: string): Link | undefined {
    const added = link(node, this.#byName.get(name) ?? this.#create(name));
    if (node.missedTags?.has(name)) invalidate(node);
    return added;
  }

  owns(tag: Tag): boolean {
    return this.#byName.get(tag.name) === tag;
  }

  invalidate(name: string): void {
    const state = context();
    state.changes++;
    const tag = this.#byName.get(name);
    if (tag) markChanged(tag);
    // A run may learn its tags only from what it awaits.
    for (const node of state.pending) {
      (node.missedTags ??= new Set()).add(name);
      if (node.missedTags.size <= MOST_MISSED_TAGS) suspect(node);
      // A result that is to be stored is checked against the store's own account.
      else if (node.onRead) node.missedTags.clear();
      else {
        invalidate(node);
        node.missedTags = undefined;
      }
    }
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

/** Every stored result of a group has this tag. A user's tags cannot be taken for it: see `userTag`. */
export const WHOLE_GROUP = 'group';

/** A user's tag, apart from memokit's own. */
export const userTag = (tag: string): string => `tag:${tag}`;
