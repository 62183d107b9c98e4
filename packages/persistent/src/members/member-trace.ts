import { momentNow, Recorder, WHOLE_GROUP, type Frame, type Reads } from '@memokit/group';
import type { LocatedCall } from '../call/located-call';
import { excessIn } from '../dependencies/limits';
import { tagsOfResult, usefulLifeOf } from '../dependencies/result-tags';
import type { Trace } from '../dependencies/trace';
import { endOf, isVouchedFor, type Age } from '../entry/entry-format';
import type { Found } from '../entry/reading';
import type { Attempts } from '../faults/attempts';
import { failure } from '../faults/errors';
import type { Settings } from '../settings';
import { audit, type Findings, type Start } from './audit';
import type { Member } from './member';

/** Why a result with these reads can never be stored. */
function obstacleIn({ obstacle, size }: Reads, name: string): Error | undefined {
  if (!obstacle) return excessIn(size, name);
  return failure('UNSTORABLE', `A result of ${name} is not stored: it has read ${obstacle}`);
}

const isSound = (findings: Findings | undefined) => !!findings?.files && isVouchedFor(Array.from(findings.tags));

/** The trace of a function in a group. Its result depends on all that its run reads, through any number of calls. */
export class MemberTrace implements Trace {
  readonly calledAt: number;
  private readonly settings: Settings;
  readonly #recorder: Recorder;
  readonly #calledAtTime = Date.now();
  /** The tags of the entry that it found. Most likely, they will be its own. */
  #likelyTags: string[] = [];
  /** From when the function is called, if the store could be asked before. */
  #start: Start | undefined;
  /** The result is right for every call before this moment. */
  #rightUntil = 0;
  #isWorthRepeating = false;
  #vouchedAt: number | undefined;
  #sealed: { size: number; expiresAt: number } | undefined;

  /** Throws for a cycle. */
  constructor(
    private readonly tracking: Member,
    private readonly located: LocatedCall,
    private readonly attempts: Attempts,
    caller: Frame | undefined,
  ) {
    this.settings = tracking.settings;
    this.#recorder = new Recorder(tracking.origin, tracking.scope, caller, located.digest);
    this.calledAt = this.#recorder.startedAt;
  }

  get isWorthRepeating(): boolean {
    return this.#isWorthRepeating;
  }

  readBy(caller: Frame | undefined): void {
    this.#recorder.readBy(caller);
  }

  restart(): void {
    this.#start = this.#vouchedAt = undefined;
    this.#rightUntil = 0;
    this.#recorder.restart();
    for (const tag of this.tracking.tagsOfEntry(this.located)) this.#recorder.addTag(tag);
  }

  async accept({ dependencies, freshUntil, knownAt }: Found): Promise<boolean> {
    const { generations } = this.tracking;
    this.#likelyTags = dependencies!.tags.map(([name]) => name);
    const files = await this.attempts.makeSeveral('read', () => this.tracking.verify(dependencies!));
    if (!files) return false;
    for (const [name, generation] of dependencies!.tags)
      this.#recorder.addTag(name)?.confirm(generations.id, generation!);
    for (const [path, state] of files) this.#recorder.addFile(path, state);
    this.expireAt(freshUntil);
    this.#vouchedAt = knownAt;
    return true;
  }

  join(other: MemberTrace): void {
    this.restart();
    this.#recorder.read(other.#recorder);
  }

  get hasSeenChange(): boolean {
    return this.#recorder.isRecording && this.#recorder.hasSeenChange;
  }

  async holdsFor(joiner: MemberTrace): Promise<boolean> {
    if (this.#recorder.startedAt > joiner.calledAt) return true;
    const hasExpired = (this.#readsSoFar()?.expiresAt() ?? Infinity) <= joiner.#calledAtTime;
    if (hasExpired) return false;
    if (this.#rightUntil > joiner.calledAt) return true;
    return !this.#recorder.hasSeenChange && isSound(await this.#audit(joiner.attempts));
  }

  async prepare(): Promise<void> {
    const likely = Array.from(new Set([WHOLE_GROUP, ...this.#likelyTags]));
    const prepare = () => this.tracking.generations.prepare(likely, usefulLifeOf(this.settings));
    const known = await this.attempts.makeSeveral('write', prepare);
    this.restart();
    this.#start = known && { known, startedAt: this.#recorder.startedAt };
    this.#recorder.record();
    this.#recorder.addTag(WHOLE_GROUP);
  }

  run<T>(work: () => T): T {
    return this.#recorder.run(work);
  }

  noteResult(value: unknown, age: Age | undefined): void {
    this.expireAt(age ? endOf(age) : -Infinity);
    this.#recorder.recheckAt(this.#recheckTimeAfter(Date.now()));
    for (const name of tagsOfResult(this.settings, this.located, value, !!age)) this.#recorder.addTag(name);
  }

  async seal(age: Age): Promise<Age | undefined> {
    const { tracking, settings, located } = this;
    this.#isWorthRepeating = false;
    const reads = this.#readsSoFar();
    const obstacle = reads && obstacleIn(reads, tracking.origin.name);
    if (obstacle) this.attempts.report(obstacle);
    if (!reads || obstacle || reads.hasOutdatedResult || this.#recorder.isInvalidated) return;
    const expiresAt = reads.expiresAt();
    if (Date.now() >= expiresAt + settings.freshness.grace) return;

    const [askedAt, moment] = [Date.now(), momentNow()];
    const findings = await this.#audit(this.attempts, age.life);
    this.#isWorthRepeating = !!findings?.hasReadOldMemory;
    if (!findings?.files) return;
    this.#vouchedAt = isSound(findings) ? askedAt : -Infinity;
    if (isSound(findings) && !this.#recorder.hasSeenChange) this.#rightUntil = moment;
    this.#sealed = { size: reads.size, expiresAt };
    this.#likelyTags = Array.from(findings.tags.keys());
    const files = Array.from(findings.files, ([path, state]) => tracking.files.toStored(path, state, located.keyText));
    const until = expiresAt < Infinity && { expiresAt };
    return { ...age, dependencies: { follows: settings.follows!, tags: Array.from(findings.tags), files, ...until } };
  }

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

  /** None if the store could not be asked before the function was called, as nothing can then vouch for them. */
  #readsSoFar(): Reads | undefined {
    return this.#start && this.#recorder.readsSoFar();
  }

  async #audit(attempts: Attempts, life?: number): Promise<Findings | undefined> {
    const start = this.#start;
    const reads = this.#readsSoFar();
    if (!start || !reads || reads.hasOutdatedResult) return;
    return attempts.makeSeveral('write', () => audit(reads, start, this.tracking, usefulLifeOf(this.settings, life)));
  }
}
