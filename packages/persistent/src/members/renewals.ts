// When a call is repeated and gives the same value, its tags get new generations, but its reader's entry still has the
// old generations. Each hit on the reader's entry would then have to read the call's entry too. To avoid that, this
// process remembers the new generations.
import type { Hash } from '../entry/bytes';
import type { Dependencies, StoredTag } from '../entry/entry-format';
import type { Found, StoredValue } from '../entry/reading';
import { callsIn, controlTags, hashOfValue, ownTagsIn, storeReferences } from './reference';

const MOST_RENEWALS = 1000;

/** Tells an entry apart from earlier and later entries under the same key. */
const identityOf = (hash: Hash, { age, payload }: StoredValue) => `${age.createdAt} ${hashOfValue(hash, payload)}`;

/** An entry's dependencies, with new copies of some calls' tags. None if a tag would then need two generations. */
export function renewTags(old: Dependencies, byDigest: ReadonlyMap<string, StoredTag[]>): Dependencies | undefined {
  const oldTags = new Map(old.tags);
  const asStored = (names: string[]) => names.map((name): StoredTag => [name, oldTags.get(name)!]);
  const calls = callsIn(old).map(({ call, tags }) => {
    const renewed = byDigest.get(call.digest)?.concat(asStored(controlTags(call.names, call.digest)));
    return { call, depth: old.references!.depth - 1, tags: tags && (renewed ?? asStored(tags)) };
  });
  const all = ownTagsIn(old).concat(calls.flatMap(({ tags }) => tags ?? []));
  const tags = new Map(all);
  if (all.some(([name, generation]) => tags.get(name) !== generation)) return;
  const references = calls.map((call) => ({ ...call, tags: call.tags && new Map(call.tags) }));
  return { ...old, ...storeReferences(references, Array.from(tags), old.references!.ownTags) };
}

/** By digest, the renewed dependencies of one function's entries. */
export class Renewals {
  readonly #byDigest = new Map<string, { identity: string; dependencies: Dependencies }>();

  constructor(private readonly hash: Hash) {}

  remember(digest: string, found: Found, dependencies: Dependencies): void {
    if (found.source || !found.stored) return;
    if (this.#byDigest.size >= MOST_RENEWALS) this.#byDigest.clear();
    this.#byDigest.set(digest, { identity: identityOf(this.hash, found.stored), dependencies });
  }

  applyTo(digest: string, found: Found | undefined): Found | undefined {
    const renewal = this.#byDigest.get(digest);
    const stored = found?.source ? undefined : found?.stored;
    if (!renewal || !stored || renewal.identity !== identityOf(this.hash, stored)) return found;
    const { dependencies } = renewal;
    const freshUntil = Math.min(found!.freshUntil, dependencies.expiresAt ?? Infinity);
    return { ...found, freshUntil, dependencies, stored: { ...stored, age: { ...stored.age, dependencies } } } as Found;
  }
}
