import { momentNow, originFor, Recorder, rootOf, whenEnded, type Frame } from '@memokit/group';
import type { Realm } from './realm';
import { FEW_DEPENDENCIES, type Reference } from './reference';

/** What a check has found. */
export interface Outcome {
  /** An upper bound on the number of tags, files and entries that the check looked at. */
  readonly cost: number;
  /** The moment at which the earliest of those was looked at. */
  readonly lookedAt: number;
}

/** The run or check that needs a check. The asker then depends on everything that the check has looked at. */
export interface Asker {
  readonly recorder: Recorder<Reference>;
  readonly askedAt: number;
  /** Whether the asker is a costly check, or part of a costly check. */
  readonly isCostly?: boolean | undefined;
}

interface Check {
  readonly recorder: Recorder<Reference>;
  readonly outcome: Promise<Outcome>;
}

let openSurveys: WeakMap<Realm, Survey> | undefined;
let surveysByRoot: WeakMap<Frame, Survey[]> | undefined;

/**
 * The checks of stored entries that several outermost calls share, so that a menu is verified once for all pages.
 *
 * A survey accepts new outermost calls only until its first check. So every check begins after all those calls, and its
 * outcome is new enough for each call. A call inside a member belongs to the survey of its outermost call.
 */
export class Survey {
  /** By digest, what was read ahead for a check that may follow. */
  readonly ahead = new Map<string, Promise<unknown>>();
  readonly #checks = new Map<string, Check>();
  /** Reads every check that is kept. Without a reader, the graph would drop a check and not tell it of changes. */
  #keeper: Recorder | undefined;
  /** How many runs have called `hold`, and not yet `leave`. */
  #holders = 0;
  #closed: { moment: number; time: number } | undefined;
  #mayRepeat = true;

  constructor(readonly realm: Realm) {}

  /** The survey of a new outermost run, which must call `leave` when it ends. */
  static enter(realm: Realm, root: Frame): Survey {
    let survey = (openSurveys ??= new WeakMap()).get(realm);
    if (!survey || survey.#closed) openSurveys.set(realm, (survey = new Survey(realm)));
    survey.adopt(root);
    return survey.hold();
  }

  /** The survey of a call that a member makes. */
  static around(realm: Realm, caller: Frame): Survey {
    const root = rootOf(caller);
    const found = surveysByRoot?.get(root)?.find((survey) => survey.realm === realm);
    if (found) return found;
    const survey = Survey.enter(realm, root);
    whenEnded(root, () => survey.leave());
    return survey;
  }

  get isOpen(): boolean {
    return !this.#closed;
  }

  /** Whether an outdated call is made again, to learn whether its value has changed. */
  get mayRepeat(): boolean {
    return this.#mayRepeat;
  }

  /**
   * From now on, checks repeat no outdated call: its reader runs instead. A repeated call may store nothing, as after a
   * failure or a cycle. Every check of every reader above would then repeat the call again, and the number of repeats
   * would multiply at each level.
   */
  stopRepeating(): void {
    this.#mayRepeat = false;
  }

  /** Takes no more outermost calls. This must come before anything is read for a check. */
  close(): void {
    this.#closed ??= { moment: momentNow(), time: Date.now() };
  }

  /** When the survey was closed. Closes the survey if it is open. A shared check may miss any later change. */
  get start(): { moment: number; time: number } {
    this.close();
    return this.#closed!;
  }

  /** Makes the calls inside a run a part of this survey. */
  adopt(root: Frame): void {
    (surveysByRoot ??= new WeakMap()).set(root, [...(surveysByRoot.get(root) ?? []), this]);
  }

  /** Keeps the survey's costly checks until `leave`. */
  hold(): this {
    this.#holders++;
    return this;
  }

  leave(): void {
    if (--this.#holders > 0 || !this.#closed) return;
    this.#checks.clear();
    this.ahead.clear();
    this.#keeper?.end(Infinity);
    this.#keeper = undefined;
  }

  has(key: string): boolean {
    return this.#checks.has(key);
  }

  /** For a check whose entry has been replaced. */
  forget(key: string): void {
    this.#checks.delete(key);
    this.ahead.delete(key);
  }

  /**
   * Gives what `check` finds, or what it has found for an earlier asker, unless this process knows of a change since.
   * Throws for a cycle.
   */
  async share<T extends Outcome>(
    key: string,
    name: string,
    { recorder: asker, askedAt, isCostly = false }: Asker,
    check: (recorder: Recorder<Reference>) => Promise<T>,
  ): Promise<T> {
    this.close();
    for (;;) {
      const earlier = this.#checks.get(key);
      const shared = earlier && !earlier.recorder.hasSeenChange ? earlier : this.#begin(key, name, check, isCostly);
      asker.read(shared.recorder);
      const outcome = (await shared.outcome) as T;
      if (outcome.lookedAt > askedAt || !shared.recorder.hasSeenChange) return outcome;
    }
  }

  #begin(key: string, name: string, work: (recorder: Recorder<Reference>) => Promise<Outcome>, isPart: boolean): Check {
    const recorder = this.newRecorder(name, key);
    this.adopt(recorder.frame);
    const check: Check = {
      recorder,
      // The work begins in a microtask. By then `share` has linked the asker to it, so a cycle between them is seen.
      outcome: Promise.resolve(recorder)
        .then(work)
        .then(
          (outcome) => (this.#end(key, check, isPart || outcome.cost > FEW_DEPENDENCIES), outcome),
          (error: unknown) => (this.#end(key, check, false), Promise.reject(error)),
        ),
    };
    this.#checks.set(key, check);
    return check;
  }

  /**
   * Only a costly check is kept for later askers, so in a small program every call sees the files as they are. The
   * parts of a costly check are kept too, so that a change to one part does not repeat the other parts.
   */
  #end(key: string, check: Check, isWorthKeeping: boolean): void {
    const isListed = this.#checks.get(key) === check;
    const isKept = isListed && isWorthKeeping && this.#holders > 0;
    if (isKept) (this.#keeper ??= this.newRecorder('a survey', '')).read(check.recorder);
    else if (isListed) this.#checks.delete(key);
    check.recorder.end(Infinity);
  }

  newRecorder(name: string, key: string): Recorder<Reference> {
    const { scope } = this.realm;
    return new Recorder(originFor(name, scope), scope, undefined, key);
  }
}
