import type { Cause } from '@memokit/core';
import { momentNow, textOfTag } from '@memokit/group';
import type { LocatedCall } from '../call/located-call';
import { isVouchedFor, type Age, type StoredTag } from '../entry/entry-format';
import type { Found } from '../entry/reading';
import type { Attempts } from '../faults/attempts';
import type { Settings } from '../settings';
import type { KnownTags } from './generations';
import { excessIn } from './limits';
import { tagsOfResult, usefulLifeOf, wasAllQuietSince } from './result-tags';
import type { ReadEntry, Trace, Tracking } from './trace';

/** For a function that has `tags`, and is in no group. */
export const trackTags = (settings: Settings): Tracking => ({
  beginTrace: (located, attempts) => new TagTrace(settings, located, attempts),
  isCurrent: async ({ tags }) => (await outdatedAmong(settings, tags)).length === 0,
});

const outdatedAmong = async ({ generations }: Settings, tags: readonly StoredTag[]): Promise<string[]> =>
  isVouchedFor(tags) ? generations.findOutdated(tags) : tags.filter(([, it]) => !it).map(([name]) => name);

class TagTrace implements Trace {
  readonly calledAt = momentNow();
  cause: Cause | undefined;
  /** The tags of the entry that the run found. The new result will probably have the same tags. */
  #likelyTags: readonly string[] = [];
  /** The tags of the new result, once they are known. */
  #tags: readonly string[] | undefined;
  #startedAt = 0;
  /** The generations that were read just before the function was called. `undefined` if the store failed. */
  #known: KnownTags | undefined;
  /** The result is right for every call before this moment. */
  #rightUntil = 0;

  constructor(
    private readonly settings: Settings,
    private readonly located: LocatedCall,
    private readonly attempts: Attempts,
  ) {}

  async read(readEntry: ReadEntry): Promise<Found | undefined> {
    const found = await readEntry();
    if (!found) return;
    const { tags } = found.dependencies!;
    this.#likelyTags = tags.map(([name]) => name);
    const outdated = await this.attempts.makeSeveral('read', () => outdatedAmong(this.settings, tags));
    if (outdated?.length === 0) return found;
    this.cause = outdated ? { reason: 'tag', detail: textOfTag(outdated[0]!) } : { reason: 'store failure' };
    found.source?.cancel();
  }

  async prepare(): Promise<void> {
    const { settings } = this;
    const prepare = () => settings.generations.prepare(this.#likelyTags, usefulLifeOf(settings));
    this.#known = await this.attempts.makeSeveral('write', prepare);
    this.#startedAt = this.#rightUntil = momentNow();
  }

  run<T>(work: () => T): T {
    return work();
  }

  noteResult(value: unknown, age: Age | undefined): void {
    this.#tags = tagsOfResult(this.settings, this.located, value, !!age);
  }

  async seal(age: Age): Promise<Age | undefined> {
    const excess = excessIn(this.settings.names[2], this.#tags!.length);
    if (excess) return void this.attempts.report(excess);
    const tags = await this.#audit(this.attempts, age.life);
    return tags && { ...age, dependencies: { follows: 'tags', tags, files: [] } };
  }

  async holdsFor(joiner: TagTrace): Promise<boolean> {
    if (this.#rightUntil > joiner.calledAt) return true;
    if (!this.#tags) return wasAllQuietSince(this.settings, joiner.attempts, this.#startedAt);
    await this.#audit(joiner.attempts);
    return this.#rightUntil > joiner.calledAt;
  }

  /** Each tag with the generation under which the result is right. Nothing if the store cannot tell. */
  async #audit(attempts: Attempts, life?: number): Promise<StoredTag[] | undefined> {
    const { generations } = this.settings;
    const [known, startedAt, askedAt] = [this.#known, this.#startedAt, momentNow()];
    if (!known) return;
    const reads = this.#tags!.map((name) => ({ name, startedAt, before: known.get(name) }));
    const vouch = () => generations.vouchFor(reads, usefulLifeOf(this.settings, life));
    const found = await attempts.makeSeveral('write', vouch);
    if (!found) return;
    const tags = reads.map(({ name }, i): StoredTag => [name, found[i]!]);
    if (isVouchedFor(tags)) this.#rightUntil = Math.max(this.#rightUntil, askedAt);
    return tags;
  }
}
