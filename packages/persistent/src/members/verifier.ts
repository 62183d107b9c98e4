// Whether a stored entry is still right: first its own tags and files, and then the calls that it refers to.
import { isCycleError, momentNow, type FileRead, type Recorder } from '@memokit/group';
import { locateCall } from '../call/located-call';
import { endOf, isVouchedFor, type Dependencies, type StoredArguments, type StoredTag } from '../entry/entry-format';
import { decodeArguments } from '../entry/kept-arguments';
import { createNamespace } from '../entry/location';
import { unlessDamaged } from '../entry/reading';
import { ignore } from '../faults/errors';
import type { Member } from './member';
import {
  callsIn,
  controlTags,
  FEW_DEPENDENCIES,
  hashOfValue,
  idOf,
  ownTagsIn,
  sizeOf,
  type Call,
  type Reference,
} from './reference';
import { renewTags } from './renewals';
import type { Asker, Outcome, Survey } from './survey';

/** What has put an entry out of date. */
export interface Change {
  readonly reason: 'tag' | 'file' | 'call';
  /** The tag, the path, or the name of the function. */
  readonly detail: string;
}

export interface Verdict extends Outcome {
  readonly change?: Change | undefined;
  /** The wall time at which the first of the entries that were read expires. */
  readonly freshUntil: number;
  /** Whether the entry's tags alone were enough for the verdict. */
  readonly restsOnTags: boolean;
  /** Set if tags copied from calls are outdated, but the calls give the same values: what to check next time. */
  readonly renewed?: Dependencies | undefined;
}

/** What a call gives now. */
interface CallOutcome extends Outcome {
  /** The hash of the call's value. `undefined` if the value cannot be found without running the call's reader. */
  readonly value?: string | undefined;
  /** Set if the value depends only on a few tags. */
  readonly tags?: StoredTag[] | undefined;
  readonly freshUntil: number;
}

/** An entry's own tags and files as they are now. Nothing has been run, and the graph has not been told. */
interface Look {
  readonly dependencies: Dependencies;
  readonly lookedAt: number;
  readonly change?: Change;
  readonly files: FileRead[];
  readonly outdatedTags: ReadonlySet<string>;
  /** The calls whose entries must be read, in the order of reading. */
  readonly openCalls: Call[];
}

interface InnerEntry {
  readonly look: Look;
  readonly value: string;
  readonly freshUntil: number;
  readonly arguments: StoredArguments | undefined;
}

/** Verifies stored entries. Its methods reject if the store fails. */
export class Verifier {
  constructor(
    private readonly member: Member,
    private readonly survey: Survey,
  ) {}

  /** Verifies an entry. If the entry is current, the asker then depends on everything that the entry depends on. */
  async verify(dependencies: Dependencies, asker: Asker): Promise<Verdict> {
    return this.#conclude(await this.#lookAt(dependencies, asker.askedAt), asker);
  }

  /** As `verify`, for an asker who may stop waiting. What is read after that must not be added to the asker's reads. */
  verifyApart(dependencies: Dependencies, asker: Asker): Promise<Verdict> {
    const recorder = this.survey.newRecorder(this.member.origin.name, '');
    asker.recorder.read(recorder);
    return this.verify(dependencies, { ...asker, recorder }).finally(() => recorder.end(Infinity));
  }

  /** The present outcome of a call. A cycle leaves it without a value, and the run that follows will meet the cycle. */
  async outcomeOf(call: Call, asker: Asker): Promise<CallOutcome> {
    try {
      return await this.survey.share(call.digest, call.names[2], asker, (recorder) =>
        this.#check(call, { ...asker, recorder, askedAt: recorder.startedAt }),
      );
    } catch (error) {
      if (!isCycleError(error)) throw error;
      this.survey.stopRepeating();
      return { cost: 0, lookedAt: asker.askedAt, freshUntil: Infinity };
    }
  }

  async #lookAt(dependencies: Dependencies, lookedAt: number): Promise<Look> {
    const { realm } = this.survey;
    const look = { dependencies, lookedAt, files: [], outdatedTags: new Set<string>(), openCalls: [] };
    const changed = (reason: Change['reason'], detail: string): Look => ({ ...look, change: { reason, detail } });
    if (!isVouchedFor(dependencies.tags)) return changed('tag', dependencies.tags.find(([, it]) => !it)![0]);

    const [outdated, files] = await Promise.all([
      realm.findOutdated(dependencies.tags, lookedAt),
      this.member.files.verify(dependencies.files, this.member.origin),
    ]);
    if ('changed' in files) return changed('file', files.changed);
    const { place } = dependencies;
    if (place !== undefined && !this.member.files.isHere(place)) return changed('file', this.member.files.root);
    const outdatedTags = new Set(outdated);
    const ownTag = ownTagsIn(dependencies).find(([name]) => outdatedTags.has(name));
    if (ownTag) return changed('tag', ownTag[0]);

    const openCalls = [];
    for (const { call, tags } of callsIn(dependencies)) {
      const isElsewhere = call.place !== undefined && !this.member.files.isHere(call.place);
      const isOutdated = tags?.some((name) => outdatedTags.has(name));
      if (isElsewhere || realm.isReplaced(call.names) || (isOutdated && !call.arguments)) {
        return changed('call', call.names[2]);
      }
      if (!tags || isOutdated) openCalls.push(call);
    }
    for (const call of openCalls) this.#readAhead(call);
    return { ...look, files, outdatedTags, openCalls };
  }

  /**
   * Checks the calls one by one, and stops at the first that has changed. After a changed value, the reader might no
   * longer make the later calls, so they must not be repeated here.
   */
  async #conclude(look: Look, asker: Asker): Promise<Verdict> {
    const { dependencies, change, files, outdatedTags, openCalls } = look;
    const restsOnTags = files.length === 0 && openCalls.length === 0;
    const verdict = { change, cost: sizeOf(dependencies), lookedAt: look.lookedAt, freshUntil: Infinity, restsOnTags };
    if (change) return verdict;
    if (files.some(this.member.files.isOvertaken)) {
      return this.#conclude(await this.#lookAt(dependencies, momentNow()), asker);
    }
    for (const [name, generation] of dependencies.tags) {
      if (!outdatedTags.has(name)) this.#addTag(asker.recorder, name, look.lookedAt, generation!);
    }
    for (const file of files) asker.recorder.addFile(file);

    const newTags = new Map<string, StoredTag[]>();
    const isCostly = asker.isCostly || verdict.cost > FEW_DEPENDENCIES;
    for (const call of openCalls) {
      const outcome = await this.outcomeOf(call, { ...asker, isCostly });
      verdict.cost += outcome.cost;
      verdict.lookedAt = Math.min(verdict.lookedAt, outcome.lookedAt);
      verdict.freshUntil = Math.min(verdict.freshUntil, outcome.freshUntil);
      if (outcome.value !== call.value) return { ...verdict, change: { reason: 'call', detail: call.names[2] } };
      if (outcome.tags && outdatedTags.size > 0) newTags.set(call.digest, outcome.tags);
    }
    return newTags.size > 0 ? { ...verdict, renewed: renewTags(dependencies, newTags) } : verdict;
  }

  /** The recorder did not depend on the tag during the look. So if the tag was invalidated since, it is marked here. */
  #addTag(recorder: Recorder<Reference>, name: string, lookedAt: number, generation?: string): void {
    const { generations } = this.survey.realm;
    const read = recorder.addTag(name);
    if (generation) read?.confirm(generations.id, generation);
    if (generations.recent.hasSince(name, lookedAt)) read?.outdate();
  }

  /** Starts to read a call's entry. Reading runs no function, so all entries that may be needed are read at once. */
  #readAhead(call: Call): void {
    const { survey } = this;
    if (survey.ahead.has(call.digest) || survey.has(call.digest)) return;
    survey.close();
    const entry = this.#read(call);
    entry.catch(ignore);
    survey.ahead.set(call.digest, entry);
  }

  async #read({ names, key, digest }: Call): Promise<InnerEntry | undefined> {
    const { reading, settings } = this.member;
    const { hash } = settings.host.bytes;
    const { settings: own, watch } = this.survey.realm.memberNamed(names) ?? {};
    const location = { key: (own?.namespace ?? createNamespace(hash, names)).prefix + key, digest };
    const lookedAt = momentNow();
    const stored = await settings.queues.read.run('read', () => reading.readStored(location)).catch(unlessDamaged);
    const dependencies = stored?.age.dependencies;
    if (!dependencies || dependencies.follows === 'tags' || (own && own.follows !== dependencies.follows)) return;
    const { age, payload } = stored;
    watch?.noteServed(age.createdAt);
    const value = hashOfValue(hash, payload);
    return {
      value,
      freshUntil: endOf(age),
      arguments: age.arguments,
      look: await this.#lookAt(dependencies, lookedAt),
    };
  }

  async #check(call: Call, asker: Asker): Promise<CallOutcome> {
    const { survey } = this;
    const { recorder } = asker;
    const ahead = survey.ahead.get(call.digest) as Promise<InnerEntry | undefined> | undefined;
    survey.ahead.delete(call.digest);
    const entry = await (ahead ?? this.#read(call));
    if (!entry) return { cost: 0, lookedAt: asker.askedAt, freshUntil: Infinity };

    for (const name of controlTags(call.names, call.digest)) this.#addTag(recorder, name, entry.look.lookedAt);
    const { change, cost, lookedAt, freshUntil, restsOnTags } = await this.#conclude(entry.look, asker);
    const found = change ? await this.#repeat(call, entry, recorder) : undefined;
    if (change && !found) return { cost, lookedAt, freshUntil: Infinity };

    const current = found ?? {
      call: { ...call, value: entry.value },
      depth: entry.look.dependencies.references?.depth ?? 0,
      rightUntil: lookedAt,
    };
    recorder.setReferable({ ...current, realm: survey.realm, id: idOf(current.call), tags: undefined });
    const until = found ? recorder.readsSoFar()!.expiresAt() : Math.min(freshUntil, entry.freshUntil);
    recorder.expireAt(until);
    const tagsOfEntry = restsOnTags && cost <= FEW_DEPENDENCIES ? entry.look.dependencies.tags : undefined;
    const tags = found
      ? found.tags && Array.from(found.tags).filter((tag): tag is [string, string] => !!tag[1])
      : tagsOfEntry;
    return { cost, lookedAt: current.rightUntil, value: current.call.value, tags, freshUntil: until };
  }

  /** Repeats a call without its reader, if possible. If the call fails, the reader will run and get the error. */
  async #repeat(call: Call, entry: InnerEntry, recorder: Recorder<Reference>): Promise<Reference | undefined> {
    const { realm, mayRepeat } = this.survey;
    const member = mayRepeat && call.arguments && realm.memberNamed(call.names);
    if (!member || (call.arguments === 'kept' && !entry.arguments)) return;
    recorder.restart();
    recorder.record(realm);
    try {
      const args = call.arguments === 'kept' ? decodeArguments(member.settings.host.bytes, entry.arguments!) : [];
      await recorder.run(() => {
        const located = locateCall(member.settings, undefined, args);
        return located.digest === call.digest && member.call(located);
      });
    } catch {
      return void this.survey.stopRepeating();
    }
    const found = recorder.readsSoFar()!.calls.find(({ of }) => of.call.digest === call.digest)?.of;
    if (!found) this.survey.stopRepeating();
    return found;
  }
}
