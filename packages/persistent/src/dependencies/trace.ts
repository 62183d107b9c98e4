import { aListOfTexts, atOnce, check } from '@memokit/core';
import {
  begin,
  context,
  createNode,
  DIRTY,
  end,
  expireAt,
  isNode,
  readResult,
  restart,
  runIn,
  suspend,
  userTag,
  WHOLE_GROUP,
  type Frame,
  type Node,
} from '@memokit/group';
import type { LocatedCall } from '../call/located-call';
import { endOf, isVouchedFor, type Age } from '../entry/entry-format';
import type { Found } from '../entry/reading';
import type { Attempts } from '../faults/attempts';
import type { Settings } from '../settings';
import { audit, setGeneration, type Findings, type Start } from './audit';
import { clocks } from './clocks';
import { addFile } from './files';
import { hasChanged, Reads } from './reads';
import type { Tracking } from './tracking';

/** What one run's result depends on, be that stored, joined or computed. Its function has one `Tracking` for all runs. */
export class Trace {
  /** The count of this process's invalidations, as it was before the store last vouched for the result. */
  changes = 0;
  /** Its result may rest on an outdated one in memory, which a second run would not get. */
  isWorthRepeating = false;
  readonly #node: Node;
  readonly #frame: Frame;
  readonly #calledAt: number;
  readonly #calledAtTime = Date.now();
  /** The tags of the entry that it found. Most likely, they will be its own. */
  #likelyTags: string[] = [];
  /** From when the function is called, if the store could be asked before. */
  #computation: (Start & { readonly reads: Reads }) | undefined;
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
    this.#node = createNode(tracking.origin);
    this.#frame = begin(this.#node, caller, undefined, [located.digest]);
    this.#calledAt = this.#node.startedAt;
    suspend(this.#frame);
  }

  /** Makes a caller depend on the result. Throws for a cycle. */
  readBy(caller: Frame | undefined): void {
    if (caller?.key) readResult(this.#node, caller.node);
  }

  /** Before each try for a result: it depends on nothing that an earlier try has read. */
  restart(): void {
    this.#node.onRead = this.#computation = this.#vouchedAt = undefined;
    restart(this.#node);
    for (const tag of this.tracking.tagsOfEntry(this.located)) this.tracking.scope.tags.addTo(this.#node, tag);
  }

  /** Whether a stored entry is still right. Then the result depends on all that the entry does. */
  async accept({ dependencies, freshUntil, knownAt }: Found): Promise<boolean> {
    const { scope, generations } = this.tracking;
    this.#likelyTags = dependencies!.tags.map(([name]) => name);
    this.changes = context().changes;
    const files = await this.attempts.makeSeveral('read', () => this.tracking.verify(dependencies!));
    if (!files) return false;
    for (const [name, generation] of dependencies!.tags) {
      const link = scope.tags.addTo(this.#node, name);
      if (link) setGeneration(link, generations, generation!);
    }
    for (const [path, state] of files) addFile(this.#node, path, Promise.resolve(state));
    this.expireAt(freshUntil);
    this.#vouchedAt = knownAt;
    return true;
  }

  /** Takes another run's result for its own. Throws for a cycle. */
  join(other: Trace): void {
    this.restart();
    readResult(other.#node, this.#node);
  }

  /** Whether this process knows that something has changed since the function read it. */
  get hasSeenChange(): boolean {
    return !!this.#node.onRead && hasChanged(this.#node);
  }

  /** Whether what the function has given so far is right for a caller who came while it ran. */
  async holdsFor(joiner: Trace): Promise<boolean> {
    if (this.#node.startedAt > joiner.#calledAt) return true;
    const hasExpired = (this.#noteUnfinished()?.expiresAt() ?? Infinity) <= joiner.#calledAtTime;
    const findings = hasExpired || hasChanged(this.#node) ? undefined : await this.#audit(joiner.attempts);
    return !!findings?.files && isVouchedFor(Array.from(findings.tags));
  }

  /** Before the function is called. */
  async prepare(): Promise<void> {
    const { generations, scope, isMember } = this.tracking;
    const known = await this.attempts.makeSeveral('write', async () => {
      await generations.settled();
      const likely = this.#likelyTags.filter((tag) => tag !== WHOLE_GROUP);
      const [group, others] = await Promise.all([generations.guards.look(), generations.ensure(likely, this.#life)]);
      return others.set(WHOLE_GROUP, group);
    });
    this.restart();
    const reads = new Reads(scope);
    this.#computation = known && { reads, known, startedAt: this.#node.startedAt };
    this.#node.onRead = (link) => reads.add(link);
    if (isMember) scope.tags.addTo(this.#node, WHOLE_GROUP);
  }

  /** Calls `work` as a part of the computation. */
  run<T>(work: () => T): T {
    return this.tracking.isMember ? runIn(this.#frame, work) : work();
  }

  /** Notes the tags and the life of the function's result. */
  noteResult(value: unknown, age: Age | undefined): void {
    const { tags } = this.settings;
    this.expireAt(age ? endOf(age) : -Infinity);
    this.#recheckAfter(Date.now());
    if (!age || !tags) return;
    const names: readonly string[] = atOnce('tags', tags(value, [...this.located.args]));
    check('tags()', names, aListOfTexts);
    for (const name of names) this.tracking.scope.tags.addTo(this.#node, userTag(name));
  }

  /** Adds what the result depends on to its age, unless it is not to be stored. */
  async seal(age: Age): Promise<Age | undefined> {
    const { tracking, settings, located } = this;
    this.isWorthRepeating = false;
    const reads = this.#noteUnfinished();
    const obstacle = reads?.obstacleFor(tracking.origin.name);
    if (obstacle) this.attempts.report(obstacle);
    if (!reads || obstacle || reads.hasOutdatedResult || this.#node.state === DIRTY) return;
    const expiresAt = reads.expiresAt();
    if (Date.now() >= expiresAt + settings.freshness.grace) return;

    const askedAt = Date.now();
    this.changes = context().changes;
    const findings = await this.#audit(this.attempts, age.life);
    this.isWorthRepeating = !!findings?.hasReadOldMemory;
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
    const reads = this.#noteUnfinished()!;
    const { size, expiresAt } = this.#sealed!;
    const isStorable = !reads.hasOutdatedResult && !reads.obstacleFor(this.tracking.origin.name);
    return !isStorable || reads.size > size || reads.expiresAt() < expiresAt;
  }

  expireAt(time: number): void {
    expireAt(this.#node, clocks().expiry, time);
  }

  end(): void {
    if (this.#node.activity === 'idle') return;
    this.#node.onRead = undefined;
    this.#recheckAfter(this.#vouchedAt ?? Date.now());
    end(this.#frame);
  }

  /** What the store has never vouched for is due at once, even under a `memoryMaxAge` of `Infinity`. */
  #recheckAfter(time: number): void {
    expireAt(this.#node, clocks().recheck, time === -Infinity ? time : time + this.settings.memoryMaxAge);
  }

  /** The longest that its entries can be of use, as far as that is known before one is computed. */
  get #life(): number {
    return typeof this.settings.maxAge === 'number' ? this.settings.maxAge : Infinity;
  }

  /** A call may still be pending, as one does whose stream was read in part. */
  #noteUnfinished(): Reads | undefined {
    const reads = this.#computation?.reads;
    for (const link of this.#node.links) if (isNode(link.source) && link.source.activity !== 'idle') reads?.add(link);
    return reads;
  }

  async #audit(attempts: Attempts, life = this.#life): Promise<Findings | undefined> {
    const computation = this.#computation;
    const reads = this.#noteUnfinished();
    if (!computation || !reads || reads.hasOutdatedResult) return;
    return attempts.makeSeveral('write', () =>
      audit(reads, computation, this.tracking, life + this.settings.freshness.grace),
    );
  }
}
