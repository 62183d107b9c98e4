import { aListOfTexts, atOnce, check } from '@memokit/core';
import { invalidationCount, Recorder, userTag, WHOLE_GROUP, type Frame, type Reads } from '@memokit/group';
import type { LocatedCall } from '../call/located-call';
import { endOf, isVouchedFor, type Age } from '../entry/entry-format';
import type { Found } from '../entry/reading';
import type { Attempts } from '../faults/attempts';
import { failure } from '../faults/errors';
import type { Settings } from '../settings';
import { audit, type Findings, type Start } from './audit';
import type { Tracking } from './tracking';

const MOST_DEPENDENCIES = 50_000;

/** Why a result with these reads can never be stored. */
function obstacleIn({ obstacle, size }: Reads, name: string): Error | undefined {
  const notStored = `A result of ${name} is not stored`;
  if (obstacle) return failure('UNSTORABLE', `${notStored}: it has read ${obstacle}`);
  if (size <= MOST_DEPENDENCIES) return;
  return failure('TOO_LARGE', `${notStored}: it has ${size} dependencies, and the limit is ${MOST_DEPENDENCIES}`);
}

/** What one run's result depends on, be that stored, joined or computed. Its function has one `Tracking` for all runs. */
export class Trace {
  readonly #recorder: Recorder;
  readonly #calledAt: number;
  readonly #calledAtTime = Date.now();
  /** The tags of the entry that it found. Most likely, they will be its own. */
  #likelyTags: string[] = [];
  /** From when the function is called, if the store could be asked before. */
  #start: Start | undefined;
  #changes = 0;
  #isWorthRepeating = false;
  #vouchedAt: number | undefined;
  #sealed: { size: number; expiresAt: number } | undefined;

  /** Throws for a cycle. */
  constructor(
    private readonly tracking: Tracking,
    private readonly settings: Settings,
    private readonly located: LocatedCall,
    private readonly attempts: Attempts,
    caller: Frame | undefined,
  ) {
    this.#recorder = new Recorder(tracking.origin, tracking.scope, caller, located.digest);
    this.#calledAt = this.#recorder.startedAt;
  }

  /** The count of this process's invalidations, as it was before the store last vouched for the result. */
  get changes(): number {
    return this.#changes;
  }

  /** After `seal`: the result may rest on an outdated one in memory, which a second run would not get. */
  get isWorthRepeating(): boolean {
    return this.#isWorthRepeating;
  }

  /** Makes a caller depend on the result. Throws for a cycle. */
  readBy(caller: Frame | undefined): void {
    this.#recorder.readBy(caller);
  }

  /** Before each try for a result: it depends on nothing that an earlier try has read. */
  restart(): void {
    this.#start = this.#vouchedAt = undefined;
    this.#recorder.restart();
    for (const tag of this.tracking.tagsOfEntry(this.located)) this.#recorder.addTag(tag);
  }

  /** Whether a stored entry is still right. Then the result depends on all that the entry does. */
  async accept({ dependencies, freshUntil, knownAt }: Found): Promise<boolean> {
    const { generations } = this.tracking;
    this.#likelyTags = dependencies!.tags.map(([name]) => name);
    this.#changes = invalidationCount();
    const files = await this.attempts.makeSeveral('read', () => this.tracking.verify(dependencies!));
    if (!files) return false;
    for (const [name, generation] of dependencies!.tags)
      this.#recorder.addTag(name)?.confirm(generations.id, generation!);
    for (const [path, state] of files) this.#recorder.addFile(path, state);
    this.expireAt(freshUntil);
    this.#vouchedAt = knownAt;
    return true;
  }

  /** Takes another run's result for its own. Throws for a cycle. */
  join(other: Trace): void {
    this.restart();
    this.#recorder.read(other.#recorder);
  }

  /** Whether this process knows that something has changed since the function read it. */
  get hasSeenChange(): boolean {
    return this.#recorder.isRecording && this.#recorder.hasSeenChange;
  }

  /** Whether what the function has given so far is right for a caller who came while it ran. */
  async holdsFor(joiner: Trace): Promise<boolean> {
    if (this.#recorder.startedAt > joiner.#calledAt) return true;
    const hasExpired = (this.#readsSoFar()?.expiresAt() ?? Infinity) <= joiner.#calledAtTime;
    const findings = hasExpired || this.#recorder.hasSeenChange ? undefined : await this.#audit(joiner.attempts);
    return !!findings?.files && isVouchedFor(Array.from(findings.tags));
  }

  /** Before the function is called. */
  async prepare(): Promise<void> {
    const { generations, isMember } = this.tracking;
    const known = await this.attempts.makeSeveral('write', async () => {
      await generations.settled();
      const likely = this.#likelyTags.filter((tag) => tag !== WHOLE_GROUP);
      const [group, others] = await Promise.all([generations.guards.look(), generations.ensure(likely, this.#life)]);
      return others.set(WHOLE_GROUP, group);
    });
    this.restart();
    this.#start = known && { known, startedAt: this.#recorder.startedAt };
    this.#recorder.record();
    if (isMember) this.#recorder.addTag(WHOLE_GROUP);
  }

  /** Calls `work` as a part of the computation. */
  run<T>(work: () => T): T {
    return this.tracking.isMember ? this.#recorder.run(work) : work();
  }

  /** Notes the tags and the life of the function's result. */
  noteResult(value: unknown, age: Age | undefined): void {
    const { tags } = this.settings;
    this.expireAt(age ? endOf(age) : -Infinity);
    this.#recorder.recheckAt(this.#recheckTimeAfter(Date.now()));
    if (!age || !tags) return;
    const names: readonly string[] = atOnce('tags', tags(value, [...this.located.args]));
    check('tags()', names, aListOfTexts);
    for (const name of names) this.#recorder.addTag(userTag(name));
  }

  /** Adds what the result depends on to its age, unless it is not to be stored. */
  async seal(age: Age): Promise<Age | undefined> {
    const { tracking, settings, located } = this;
    this.#isWorthRepeating = false;
    const reads = this.#readsSoFar();
    const obstacle = reads && obstacleIn(reads, tracking.origin.name);
    if (obstacle) this.attempts.report(obstacle);
    if (!reads || obstacle || reads.hasOutdatedResult || this.#recorder.isInvalidated) return;
    const expiresAt = reads.expiresAt();
    if (Date.now() >= expiresAt + settings.freshness.grace) return;

    const askedAt = Date.now();
    this.#changes = invalidationCount();
    const findings = await this.#audit(this.attempts, age.life);
    this.#isWorthRepeating = !!findings?.hasReadOldMemory;
    if (!findings?.files) return;
    this.#vouchedAt = isVouchedFor(Array.from(findings.tags)) ? askedAt : -Infinity;
    this.#sealed = { size: reads.size, expiresAt };
    this.#likelyTags = Array.from(findings.tags.keys());
    const files = Array.from(findings.files, ([path, state]) => tracking.files!.toStored(path, state, located.keyText));
    const until = expiresAt < Infinity && { expiresAt };
    return { ...age, dependencies: { follows: settings.follows!, tags: Array.from(findings.tags), files, ...until } };
  }

  /** Whether the function has read more since `seal`, as that of a stream can. */
  get hasGrown(): boolean {
    const reads = this.#readsSoFar()!;
    const { size, expiresAt } = this.#sealed!;
    const isStorable = !reads.hasOutdatedResult && !obstacleIn(reads, this.tracking.origin.name);
    return !isStorable || reads.size > size || reads.expiresAt() < expiresAt;
  }

  expireAt(time: number): void {
    this.#recorder.expireAt(time);
  }

  end(): void {
    this.#recorder.end(this.#recheckTimeAfter(this.#vouchedAt ?? Date.now()));
  }

  /** What the store has never vouched for is due at once, even under a `memoryMaxAge` of `Infinity`. */
  #recheckTimeAfter(time: number): number {
    return time === -Infinity ? time : time + this.settings.memoryMaxAge;
  }

  /** The longest that its entries can be of use, as far as that is known before one is computed. */
  get #life(): number {
    return typeof this.settings.maxAge === 'number' ? this.settings.maxAge : Infinity;
  }

  /** None if the store could not be asked before the function was called, as nothing can then vouch for them. */
  #readsSoFar(): Reads | undefined {
    return this.#start && this.#recorder.readsSoFar();
  }

  async #audit(attempts: Attempts, life = this.#life): Promise<Findings | undefined> {
    const start = this.#start;
    const reads = this.#readsSoFar();
    if (!start || !reads || reads.hasOutdatedResult) return;
    return attempts.makeSeveral('write', () =>
      audit(reads, start, this.tracking, life + this.settings.freshness.grace),
    );
  }
}
