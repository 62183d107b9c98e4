import { INVALIDATED } from '@memokit/core';
import { momentNow, type Reads, type Recorder } from '@memokit/group';
import type { LocatedCall } from '../call/located-call';
import type { KnownTags } from '../dependencies/generations';
import { excessIn } from '../dependencies/limits';
import { usefulLifeOf } from '../dependencies/result-tags';
import { isVouchedFor, type Dependencies } from '../entry/entry-format';
import type { Attempts } from '../faults/attempts';
import { failure } from '../faults/errors';
import { audit, type Findings, type Start } from './audit';
import type { Member } from './member';
import { depthAbove, FEW_DEPENDENCIES, sizeOf, storeReferences, type Reference } from './reference';

/** The call for which a computation's reads are checked: the call that started it, or a call that joined it. */
export interface Auditor {
  readonly attempts: Attempts;
  readonly calledAt: number;
  /** If a new check would be costly, the call accepts a result that was current at this moment. */
  readonly owedAt: number;
  isCurrent(reference: Reference): Promise<boolean>;
}

/** What is worked out from the reads. Thousands of callers may join one run, so it is kept once the run has ended. */
interface Summary {
  readonly size: number;
  readonly expiresAt: number;
  /** All the stored results that were read are right for every call before this moment. */
  readonly callsRightUntil: number;
}

const referencesIn = (reads: Reads<Reference>) => reads.calls.map(({ of }) => of);

function summarize(reads: Reads<Reference>): Summary {
  const { size } = reads;
  const references = referencesIn(reads);
  const callsRightUntil = references.reduce((first, { rightUntil }) => Math.min(first, rightUntil), Infinity);
  return { size, expiresAt: reads.expiresAt(), callsRightUntil };
}

const isSound = (findings: Findings | undefined) =>
  !!findings?.files && findings.areCallsCurrent && isVouchedFor(Array.from(findings.tags));

/** One execution of a member's function, and what it has read. */
export class Computation {
  /** After `seal`: the function may have read an outdated result in memory. A second run would get a new result. */
  isWorthRepeating = false;
  /** After `seal`: the result is right for every call before this moment. */
  rightUntil = 0;
  /** After `seal`: what has happened to its reads, if that keeps the result from being stored. */
  refusal: string | undefined;
  readonly #startedAt: number;
  /** None if the store could not be asked before the function was called, as nothing can then vouch for its reads. */
  readonly #start: Start | undefined;
  #sealed: Summary | undefined;
  #isCostly = false;
  #final: Summary | undefined;

  constructor(
    private readonly member: Member,
    private readonly located: LocatedCall,
    private readonly recorder: Recorder<Reference>,
    known: KnownTags | undefined,
  ) {
    this.#startedAt = recorder.startedAt;
    this.#start = known && { known, startedAt: recorder.startedAt };
  }

  /** What the result depends on, unless it is not to be stored. */
  async seal(auditor: Auditor, life: number): Promise<Dependencies | undefined> {
    const { recorder } = this;
    const { settings, files: projectFiles } = this.member;
    if (!this.#start) return;
    const reads = recorder.readsSoFar()!;
    const obstacle = this.#obstacleIn(reads);
    if (obstacle) return void auditor.attempts.report(obstacle);
    if (reads.hasOutdatedResult || recorder.isInvalidated) return this.#refuse(INVALIDATED);
    const summary = summarize(reads);
    const { expiresAt } = summary;
    if (expiresAt === -Infinity) return this.#refuse('a result that it read may not be cached');
    if (Date.now() >= expiresAt + settings.freshness.grace) return this.#refuse('a result that it read has expired');

    const [askedAt, references, ownTags] = [momentNow(), referencesIn(reads), reads.tagNames.length];
    const findings = await this.#audit(auditor, life);
    this.isWorthRepeating = !!findings?.hasReadOldMemory;
    if (!findings) return;
    if (!findings.files) return this.#refuse('a file changed after it was read');
    this.#sealed = summary;
    if (isSound(findings) && !recorder.hasSeenChange) {
      // The audit has just checked everything except the calls whose tags are not copied. Those calls are known to be
      // current at least up to the auditor's `owedAt`.
      const unseen = references
        .filter(({ tags }) => !tags)
        .map(({ rightUntil }) => Math.max(rightUntil, auditor.owedAt));
      this.rightUntil = unseen.reduce((first, moment) => Math.min(first, moment), askedAt);
    }
    const files = projectFiles.toStored(findings.files, this.located.keyText);
    const until = expiresAt < Infinity && { expiresAt };
    const tags = Array.from(findings.tags);
    const dependencies = {
      follows: settings.follows!,
      files,
      ...until,
      ...storeReferences(isVouchedFor(tags) ? references : [], tags, ownTags),
    };
    this.#isCostly = sizeOf(dependencies) > FEW_DEPENDENCIES;
    return dependencies;
  }

  /** Whether the function has read more since `seal`, which can happen while it produces a stream. */
  get hasGrown(): boolean {
    const reads = this.recorder.readsSoFar()!;
    const { size, expiresAt } = this.#sealed!;
    return reads.hasOutdatedResult || !!this.#obstacleIn(reads) || reads.size > size || reads.expiresAt() < expiresAt;
  }

  /** Whether what the function has given so far is right for a call that was made at this wall time, while it ran. */
  async holdsFor(joiner: Auditor, calledAtTime: number): Promise<boolean> {
    const { recorder } = this;
    const summary = this.#final ?? summarize(recorder.readsSoFar()!);
    if (!recorder.isRecording) this.#final = summary;
    if (this.#startedAt > joiner.calledAt && summary.callsRightUntil >= joiner.owedAt) return true;
    if (this.#startedAt < joiner.calledAt && summary.expiresAt <= calledAtTime) return false;
    if (this.rightUntil > joiner.calledAt) return true;
    if (recorder.hasSeenChange) return false;
    return (this.#isCostly && this.rightUntil >= joiner.owedAt) || isSound(await this.#audit(joiner));
  }

  #refuse(why: string): undefined {
    this.refusal = why;
  }

  /** Why a result with these reads can never be stored. */
  #obstacleIn(reads: Reads<Reference>): Error | undefined {
    const { name } = this.member.origin;
    if (!reads.obstacle) return excessIn(name, reads.tagNames.length, reads.size, depthAbove(referencesIn(reads)));
    return failure('UNSTORABLE', `A result of ${name} is not stored: it has read ${reads.obstacle}`);
  }

  async #audit(auditor: Auditor, life?: number): Promise<Findings | undefined> {
    const start = this.#start;
    const reads = this.recorder.readsSoFar()!;
    if (!start || reads.hasOutdatedResult) return;
    const isCurrent = (reference: Reference) => auditor.isCurrent(reference);
    const plan = { reads, start, isCurrent, life: usefulLifeOf(this.member.settings, life) };
    return auditor.attempts.makeSeveral('write', () => audit(plan, this.member));
  }
}
