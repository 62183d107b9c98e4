import type { Cause } from '@memokit/core';
import { momentNow, Recorder, WHOLE_GROUP, type Frame } from '@memokit/group';
import type { LocatedCall } from '../call/located-call';
import type { Known } from '../call/known';
import { tagsOfResult, usefulLifeOf, wasAllQuietSince } from '../dependencies/result-tags';
import type { ReadEntry, Trace } from '../dependencies/trace';
import { endOf, type Age } from '../entry/entry-format';
import type { Found, StoredValue } from '../entry/reading';
import type { Attempts } from '../faults/attempts';
import type { Settings } from '../settings';
import { Computation, type Auditor } from './computation';
import { EntryCheck } from './entry-check';
import type { Member } from './member';
import { referenceTo, type StoredResult } from './referable';
import { controlTag, hasOnlyTags, type Reference } from './reference';
import { Survey } from './survey';
import { Verifier } from './verifier';

/** The `memory` tier keeps this many tags of a result at most. */
const MOST_REMEMBERED_TAGS = 1000;

/** Where a run's result is from. */
interface Source {
  /** The result is right for every call before this moment. */
  rightUntil: number;
  /** The wall time at which the store last vouched for the result. */
  vouchedAt?: number;
  /** Set once the result is in the store. */
  result?: StoredResult | undefined;
  readonly computation?: Computation;
  /** Whether the `tags` option has returned the tags of the computed value. */
  hasItsTags?: boolean;
  readonly joined?: MemberTrace;
}

/** The trace of a function in a group. Its result depends on all that its run reads, through any number of calls. */
export class MemberTrace implements Trace, Auditor {
  readonly calledAt: number;
  cause: Cause | undefined;
  readonly #calledAtTime = Date.now();
  readonly #settings: Settings;
  readonly #recorder: Recorder<Reference>;
  readonly #survey: Survey;
  readonly #verifier: Verifier;
  readonly #isNested: boolean;
  #state: 'unread' | 'under way' | 'ended' = 'unread';
  #likelyTags: string[] = [];
  #source: Source = { rightUntil: 0 };
  #reference: Reference | undefined;

  /** Throws for a cycle. */
  constructor(
    private readonly member: Member,
    private readonly located: LocatedCall,
    readonly attempts: Attempts,
    caller: Frame | undefined,
  ) {
    const { realm, origin } = member;
    const liveCaller = caller?.key && caller;
    this.#settings = member.settings;
    this.#recorder = new Recorder(origin, realm.scope, liveCaller, located.digest);
    this.calledAt = this.#recorder.startedAt;
    this.#isNested = !!liveCaller;
    this.#survey = liveCaller ? Survey.around(realm, liveCaller).hold() : Survey.enter(realm, this.#recorder.frame);
    this.#verifier = new Verifier(member, this.#survey);
  }

  readBy(caller: Frame | undefined): void {
    this.#recorder.readBy(caller);
  }

  mayGather(caller: Frame | undefined): boolean {
    return this.#survey.isOpen || (!!caller && Survey.around(this.member.realm, caller) === this.#survey);
  }

  async read(readEntry: ReadEntry): Promise<Found | undefined> {
    // A later read is there to see what has been stored since, so it is never shared.
    const isShared = this.#isNested && this.#state === 'unread';
    this.#state = 'under way';
    this.#restart();
    const check = new EntryCheck(this.#settings, this.attempts, this.#verifier);
    const asker = { recorder: this.#recorder, askedAt: this.#recorder.startedAt };
    const { digest } = this.located;
    const { renewals } = this.member;
    const readRenewed = async () => renewals.applyTo(digest, await readEntry());
    const { found, cause, likelyTags, lookedAt, restsOnTags, renewed } = await (isShared
      ? check.readShared(readRenewed, asker, this.#survey, `entry ${digest}`)
      : check.read(readRenewed, asker));
    if (likelyTags.length > 0) this.#likelyTags = likelyTags;
    if (cause) this.cause = cause;
    if (!found) return;
    if (renewed)
      renewals.remember(digest, found, {
        ...renewed,
        expiresAt: Math.min(renewed.expiresAt ?? Infinity, found.freshUntil),
      });
    const stored = found.source ? undefined : found.stored;
    const result = stored && { stored, restsOnTags: !!restsOnTags };
    this.#source = { rightUntil: lookedAt, vouchedAt: isShared ? Date.now() : found.knownAt, result };
    const { freshUntil } = found;
    const time = Date.now();
    this.expireAt(freshUntil);
    if (time >= freshUntil)
      this.#recorder.serveStale(freshUntil, this.#settings.freshness.staleUntil(freshUntil, time));
    return found;
  }

  join(other: MemberTrace): void {
    this.#restart();
    this.#source = { rightUntil: 0, joined: other };
    this.#recorder.read(other.#recorder);
  }

  async prepare(): Promise<void> {
    const { realm } = this.member;
    const likely = Array.from(new Set([WHOLE_GROUP, ...this.#likelyTags]));
    const prepare = () => realm.generations.prepare(likely, usefulLifeOf(this.#settings));
    const known = await this.attempts.makeSeveral('write', prepare);
    this.#restart();
    this.#recorder.record(realm);
    this.#recorder.addTag(WHOLE_GROUP);
    this.#source = { rightUntil: 0, computation: new Computation(this.member, this.located, this.#recorder, known) };
  }

  run<T>(work: () => T): T {
    return this.#recorder.run(work);
  }

  noteResult(value: unknown, age: Age | undefined): void {
    this.expireAt(age ? endOf(age) : -Infinity);
    this.#recorder.recheckAt(Date.now() + this.#settings.memoryMaxAge);
    const tags = tagsOfResult(this.#settings, this.located, value, !!age);
    for (const name of tags ?? []) this.#recorder.addTag(name);
    this.#source.hasItsTags = !!tags;
  }

  async seal(age: Age): Promise<Age | undefined> {
    const source = this.#source;
    const askedAt = Date.now();
    const dependencies = await source.computation!.seal(this, age.life);
    if (!dependencies) return;
    source.rightUntil = source.computation!.rightUntil;
    source.vouchedAt = source.rightUntil > 0 ? askedAt : -Infinity;
    this.#likelyTags = dependencies.tags.map(([name]) => name);
    const sealed = { ...age, dependencies };
    this.expireAt(endOf(sealed));
    return sealed;
  }

  sealValue({ age, payload }: StoredValue): StoredValue {
    const dependencies = age.dependencies!;
    const place = hasOnlyTags(dependencies) ? undefined : this.member.files.placeNamedInValue(payload.bytes);
    return { age: place ? { ...age, dependencies: { ...dependencies, place } } : age, payload };
  }

  noteStored(stored: StoredValue): void {
    this.#source.result = { stored, restsOnTags: hasOnlyTags(stored.age.dependencies!) };
    this.#survey.forget(this.located.digest);
  }

  complete(known: Known): Known {
    const { result, rightUntil } = this.#source;
    if (result?.restsOnTags && rightUntil >= this.calledAt) return known;
    const tags = this.#recorder.tagNames(MOST_REMEMBERED_TAGS) ?? 'any';
    const isOlder = rightUntil < this.calledAt || !!result?.stored.age.dependencies!.references;
    const knownAt = isOlder ? Math.min(known.knownAt, this.#survey.start.time) : known.knownAt;
    const holds = result?.restsOnTags ? undefined : this.member.files.quietSince(this.calledAt);
    return { ...known, tags, knownAt, holds };
  }

  get hasSeenChange(): boolean {
    return this.#recorder.isRecording && this.#recorder.hasSeenChange;
  }

  get isWorthRepeating(): boolean {
    return !!this.#source.computation?.isWorthRepeating;
  }

  get refusal(): string | undefined {
    return this.#source.computation?.refusal;
  }

  get hasGrown(): boolean {
    return this.#source.computation!.hasGrown;
  }

  async holdsFor(joiner: MemberTrace): Promise<boolean> {
    const { computation, hasItsTags } = this.#source;
    const { startedAt } = this.#recorder;
    // A run without a computation has only read an entry. `join` refuses such an answer, whatever is said here.
    if (!computation) return true;
    const mayLackTags = this.#settings.tags && !hasItsTags && startedAt < joiner.calledAt;
    if (mayLackTags && !(await wasAllQuietSince(this.#settings, joiner.attempts, startedAt))) return false;
    return computation.holdsFor(joiner, joiner.#calledAtTime);
  }

  /** How new a result must be. A call inside a member needs nothing newer than the outermost call. */
  get owedAt(): number {
    return this.#isNested ? this.#survey.start.moment : this.calledAt;
  }

  async isCurrent({ call, rightUntil }: Reference): Promise<boolean> {
    if (rightUntil >= this.owedAt) return true;
    const { value } = await this.#verifier.outcomeOf(call, { recorder: this.#recorder, askedAt: momentNow() });
    return value === call.value;
  }

  expireAt(time: number): void {
    this.#recorder.expireAt(time);
  }

  end(): void {
    if (this.#state === 'ended') return;
    this.#state = 'ended';
    const { result, joined, rightUntil, vouchedAt = Date.now() } = this.#source;
    if (this.#recorder.isRead) {
      this.#reference = result
        ? referenceTo(result, rightUntil, this.located, this.member)
        : joined && joined.#reference;
    }
    if (this.#reference) this.#recorder.setReferable(this.#reference);
    // If the store never confirmed the result, readers must ask again at once, even if `memoryMaxAge` is `Infinity`.
    this.#recorder.end(vouchedAt === -Infinity ? vouchedAt : vouchedAt + this.#settings.memoryMaxAge);
    this.#survey.leave();
  }

  /** Called before each attempt to get a result, so that the result does not depend on an earlier attempt's reads. */
  #restart(): void {
    this.#source = { rightUntil: 0 };
    this.#recorder.restart();
    this.#recorder.addTag(this.member.functionTag);
    this.#recorder.addTag(controlTag(this.#settings.names, this.located.digest));
  }
}
