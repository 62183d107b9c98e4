// The state of everything under a folder, for `deep`.
import { existsSync, type BigIntStats, type Dirent } from 'node:fs';
import { join, sep } from 'node:path';
import type { FileState } from '@memokit/group';
import { codeOf } from '../../faults/errors';
import { hexOf } from '../hash';
import { hashListing, isMissing, isSettledAt, itemsIn, MISSING, nextTurn } from './file-states';
import { stampOf, stateOf, STATS_IN_A_TURN, statsOf } from './file-states';
import { wayTo } from './ways';

export interface TreeState extends FileState {
  /** By path, each file, folder and link. Files have no content here if the tree's stamp showed that none changed. */
  readonly parts?: ReadonlyMap<string, FileState>;
  /** Its own path, and those of the links in it. */
  readonly links?: readonly string[];
}

/** A file, with its path. Anything else has only a kind, so that its times do not count. */
type Item = { readonly name: string } & ({ readonly path: string } | { readonly kind: string });

function itemsUnlessMissing(folder: string): Dirent[] {
  try {
    return itemsIn(folder);
  } catch (error) {
    if (isMissing(error)) return [];
    throw error;
  }
}

/** Whether a folder is a file store. It is named `memokit`, and a group writes `~tags` there before anything runs. */
const isStore = (name: string, folder: string, items: readonly Dirent[]) =>
  `/${name}`.endsWith('/memokit') && items.some((item) => existsSync(join(folder, item.name, '~tags')));

/** Treats a circular link as a link to nothing. */
function statsUnlessCircular(path: string): BigIntStats | undefined {
  try {
    return statsOf(path);
  } catch (error) {
    if (codeOf(error) !== 'ELOOP') throw error;
  }
}

/** One pass over a tree, in a fixed order. It follows links, and enters each folder once. */
class Walk {
  readonly items: Item[] = [];
  readonly parts = new Map<string, FileState>();
  /** By path, where each link leads. */
  readonly links = new Map<string, string>();
  readonly #time = Date.now();
  /** By real path, the name under which a folder was entered. */
  readonly #entered = new Map<string, string>();
  #count = 0;

  /** `folder` has no links in it. */
  async enter(name: string, folder: string, stats: BigIntStats): Promise<void> {
    const first = this.#entered.get(folder);
    if (first !== undefined) return void this.items.push({ name, kind: `same as ${first}` });
    const listing = itemsUnlessMissing(folder).sort((a, b) => (a.name < b.name ? -1 : 1));
    if (isStore(name, folder, listing)) return;
    this.#entered.set(folder, name);
    this.#note(folder, stats, hashListing(listing));

    // Only an empty folder is an item: other folders appear in their items' names. So a folder that holds only a store
    // adds nothing to the hash.
    if (listing.length === 0) this.items.push({ name, kind: 'empty' });
    const inside = join(folder, sep);
    for (const item of listing) {
      if (++this.#count % STATS_IN_A_TURN === 0) await nextTurn();
      const entering = this.#visit(`${name}/${item.name}`, inside + item.name, item.isSymbolicLink());
      if (entering) await entering;
    }
  }

  #visit(name: string, given: string, isLink: boolean): Promise<void> | undefined {
    const stats = statsUnlessCircular(given);
    const { end: path, gap } = isLink ? wayTo(given) : { end: given, gap: given };
    if (isLink) this.links.set(given, path);
    if (stats?.isDirectory()) return this.enter(name, path, stats);
    if (stats?.isFile()) {
      this.#note(path, stats, '');
      this.items.push({ name, path });
    } else {
      if (!stats && gap) this.parts.set(path, MISSING);
      this.items.push({ name, kind: stats ? 'special' : 'missing' });
    }
  }

  #note(path: string, stats: BigIntStats, content: string): void {
    this.parts.set(path, { content, stamp: stampOf(stats), isSettled: isSettledAt(this.#time, stats) });
  }
}

/** As `stateOf`, but for a folder it covers the names and contents of all that is under it. */
export async function treeStateOf(path: string, known?: FileState): Promise<TreeState> {
  const stats = statsOf(path);
  if (!stats?.isDirectory()) return stateOf(path, known);
  const walk = new Walk();
  const top = wayTo(path).end;
  await walk.enter('.', top, stats);
  const { items, parts, links } = walk;
  links.set(path, top);

  const hashOf = (field: 'stamp' | 'content') => {
    const pairs = items.map((item) => [item.name, 'path' in item ? parts.get(item.path)![field] : item.kind]);
    return hexOf('sha256', JSON.stringify(pairs));
  };
  const files = items.flatMap((item) => ('path' in item ? [item.path] : []));
  const isSettled = () => files.every((file) => parts.get(file)!.isSettled);
  function stateWith(content: string, stamp: string): TreeState {
    // Give each link its target's state. A later check then sees if the link leads elsewhere, even through another
    // link.
    for (const [link, target] of links) if (parts.has(target)) parts.set(link, parts.get(target)!);
    return { content, stamp, isSettled: isSettled(), parts, links: Array.from(links.keys()) };
  }
  if (known?.isSettled && known.stamp === hashOf('stamp') && isSettled()) return stateWith(known.content, known.stamp);

  for (let start = 0; start < files.length; start += STATS_IN_A_TURN) {
    if (start > 0) await nextTurn();
    const some = files.slice(start, start + STATS_IN_A_TURN);
    await Promise.all(some.map(async (file) => parts.set(file, await stateOf(file))));
  }
  return stateWith(`tree ${hashOf('content')}`, hashOf('stamp'));
}
