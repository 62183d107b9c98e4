import {
  announce,
  audiencesOf,
  invalidateQuietly,
  momentNow,
  originFor,
  Recorder,
  type Frame,
  type Origin,
} from '@memokit/group';
import type { LocatedCall } from '../call/located-call';
import type { PersistedMember, Trace, Tracking } from '../dependencies/trace';
import type { Dependencies } from '../entry/entry-format';
import type { Reading } from '../entry/reading';
import type { Attempts } from '../faults/attempts';
import { mayReadThis } from '../naming/ignored-this';
import type { Settings } from '../settings';
import type { ProjectFiles } from './files';
import type { Member } from './member';
import { MemberTrace } from './member-trace';
import { realmOf, type Realm } from './realm';
import { controlTag, type Reference } from './reference';
import { Renewals } from './renewals';
import { Survey } from './survey';
import { Verifier, type Verdict } from './verifier';

/** What a function in a group needs for all of its runs. */
export class MemberTracking implements Tracking, Member {
  readonly settings: Settings;
  readonly reading: Reading;
  readonly realm: Realm;
  readonly origin: Origin;
  readonly renewals: Renewals;
  readonly functionTag: string;
  readonly mayReadThis: boolean;

  /** Holds `persisted` to keep it alive, because the realm holds it only weakly. */
  constructor(
    readonly persisted: PersistedMember,
    readonly files: ProjectFiles,
  ) {
    const { names, generations, group } = (this.settings = persisted.settings);
    this.reading = persisted.reading;
    this.realm = realmOf(group!, generations);
    this.realm.add(persisted);
    this.renewals = new Renewals(this.settings.host.bytes.hash);
    this.origin = originFor(names[2], group!);
    this.functionTag = controlTag(names);
    this.mayReadThis = mayReadThis(persisted.fn);
  }

  beginTrace(located: LocatedCall, attempts: Attempts, caller: Frame | undefined): Trace {
    return new MemberTrace(this, located, attempts, caller);
  }

  async isCurrent(dependencies: Dependencies): Promise<boolean> {
    const verdict = await this.verdictOn(dependencies);
    return !verdict.change && Date.now() < verdict.freshUntil + this.settings.freshness.grace;
  }

  /** Verifies an entry without running any function. If only repeating a call could confirm the entry, it fails. */
  async verdictOn(dependencies: Dependencies): Promise<Verdict> {
    const survey = new Survey(this.realm).hold();
    survey.stopRepeating();
    const recorder = new Recorder<Reference>(this.origin, this.realm.scope, undefined, '');
    try {
      return await new Verifier(this, survey).verify(dependencies, { recorder, askedAt: momentNow() });
    } finally {
      recorder.end(Infinity);
      survey.leave();
    }
  }

  async warnReaders(located?: LocatedCall): Promise<void> {
    await invalidateQuietly(controlTag(this.settings.names, located?.digest), this.realm.scope);
  }

  async invalidateReaders(located?: LocatedCall): Promise<void> {
    await this.warnReaders(located).finally(() => announce(audiencesOf(this.realm.scope)));
  }
}
