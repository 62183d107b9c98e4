// How one entry refers to another.
import type { Referable } from '@memokit/group';
import type { Hash } from '../entry/bytes';
import type { Payload } from '../entry/codec';
import type { Dependencies, StoredCall, StoredTag } from '../entry/entry-format';
import type { Names } from '../entry/location';

/** A result that depends on no more than this is cheap to check, and its tags may be copied into its readers' entries. */
export const FEW_DEPENDENCIES = 64;

const FUNCTION = 'function:';

export const functionTag = (names: Names) => FUNCTION + JSON.stringify(names);

/** The function that a tag stands for, if it stands for one. */
export const namesInTag = (tag: string): Names | undefined =>
  tag.startsWith(FUNCTION) ? (JSON.parse(tag.slice(FUNCTION.length)) as Names) : undefined;

/** The function's name, if this is the tag of a function. */
export const functionNameIn = (tag: string): string | undefined => namesInTag(tag)?.[2];

/** The tags by which a function's controls reach the readers of one entry or, without a `digest`, of all. */
export const controlTag = (names: Names, digest?: string): string => (digest ? `entry:${digest}` : functionTag(names));

export const controlTags = (names: Names, digest: string): string[] => [controlTag(names), controlTag(names, digest)];

/** A call to a persisted member, and the hash of the value that it gave. */
export interface Call extends Omit<StoredCall, 'function' | 'tags'> {
  readonly names: Names;
}

/** A stored result, as the run that has read it knows it. */
export interface Reference extends Referable {
  readonly call: Call;
  /** The length of the longest chain of references that begins at its entry. */
  readonly depth: number;
  /** It is right for every call before this moment. */
  readonly rightUntil: number;
  /** Set if the result depends only on a few tags. A tag has no generation here until an audit has confirmed it. */
  readonly tags?: Map<string, string | undefined> | undefined;
}

export const idOf = ({ digest, value }: Call): string => digest + value;

const HASH_DIGITS = 32;
let hashes: WeakMap<Payload, string> | undefined;

/** A result that many have read is hashed once. */
export function hashOfValue(hash: Hash, payload: Payload): string {
  let digits = (hashes ??= new WeakMap()).get(payload);
  if (!digits) hashes.set(payload, (digits = payload.type + hash('sha256', payload.bytes).slice(0, HASH_DIGITS)));
  return digits;
}

/** An entry's calls, each with the names of the tags that were copied from it. */
export function callsIn({ tags, references }: Dependencies): { call: Call; tags: string[] | undefined }[] {
  return (references?.calls ?? []).map(({ function: place, tags: places, ...call }) => ({
    call: { ...call, names: references!.functions[place]! },
    tags: places?.map((place) => tags[place]![0]),
  }));
}

export const ownTagsIn = ({ tags, references }: Dependencies): StoredTag[] => tags.slice(0, references?.ownTags);

/** Whether an entry has no files, and the tags of all its calls are copied into it. */
export const hasOnlyTags = ({ files, references }: Dependencies): boolean =>
  files.length === 0 && (references?.calls ?? []).every(({ tags }) => tags);

/** How much there is to check. A whole tree of files is always more than a few. */
export const sizeOf = ({ tags, files, references }: Dependencies): number =>
  tags.length +
  files.reduce((size, { deep }) => size + (deep ? FEW_DEPENDENCIES + 1 : 1), 0) +
  (references?.calls.length ?? 0);

type Storable = Pick<Reference, 'call' | 'depth'> & { readonly tags?: ReadonlyMap<string, unknown> | undefined };

/** The tags and references of a new entry. `tags` has those of the calls too, after the first `ownTags`. */
export function storeReferences(
  read: readonly Storable[],
  tags: StoredTag[],
  ownTags: number,
): Pick<Dependencies, 'tags' | 'references'> {
  if (read.length === 0) return { tags };
  const placeOfTag = new Map(tags.map(([name], place) => [name, place]));
  const functions = new Map<string, number>();
  const calls = read.map(({ call: { names, ...call }, tags }): StoredCall => {
    const text = JSON.stringify(names);
    if (!functions.has(text)) functions.set(text, functions.size);
    const places = tags && Array.from(tags.keys(), (name) => placeOfTag.get(name)!);
    return { function: functions.get(text)!, ...call, tags: places };
  });
  const names = Array.from(functions.keys(), (text) => JSON.parse(text) as Names);
  return { tags, references: { functions: names, calls, ownTags, depth: depthAbove(read) } };
}

export const depthAbove = (read: readonly Storable[]): number =>
  read.reduce((deepest, { depth }) => Math.max(deepest, depth + 1), 0);
