import { NO_SLOT, type SlottedCache } from '@memokit/caches';
import {
  ANYONE,
  areRunsHeard,
  Engine,
  hasMethods,
  INVALIDATED,
  isObject,
  isInvalidated,
  isNativePromise,
  peekExpired,
  RunReport,
  sameArgs,
  selfOf,
  visibleMatch,
  watch,
  type AnyEngine,
  type Args,
  type Call,
  type CallCache,
  type Callable,
  type CallSettings,
  type Computation,
  type Match,
} from '@memokit/core';
import { causeOf, wasOvertaken } from './causes';
import { duringCheck, isCurrent, isDeep } from './checking';
import { context, currentFrame, needStorage, type Frame } from './context';
import { isCycleError } from './cycles';
import { isSure, mayBeCurrent, waitAndSee } from './doubt';
import {
  CLEAN,
  createNode,
  DIRTY,
  invalidate,
  link,
  markChanged,
  type Audience,
  type Node,
  type Origin,
  type Updater,
} from './graph';
import { Member, refuseLazy, type MemberEntry } from './member';
import { begin, end, mustStartLater, read, readResult, runIn, suspend } from './running';

/** A result to compute. */
interface Task {
  readonly node: Node;
  readonly self: unknown;
  readonly call: Call;
  /** All arguments, those past `maxArgs` too. */
  readonly args: Args;
  /** The value that the node's readers got from its last run, or `NOTHING`. */
  readonly previous: unknown;
  /** The node that has asked for the result. */
  readonly reader: Node | undefined;
  /** Set only while `onRun` has a listener. */
  readonly report: RunReport | undefined;
}

/** What came of a task's run. */
interface Outcome {
  readonly task: Task;
  readonly frame: Frame;
  /** None if the run failed before the function was called. */
  readonly computation: Computation | undefined;
  /** The value for the caller or, if the node `hasThrown`, the error. */
  readonly result: unknown;
  /** The state that the node is to have once the outcome is committed. */
  readonly state: Node['state'];
}

interface SyncEntry extends MemberEntry {
  /** The arguments past `maxArgs`, if they were kept. */
  readonly surplus?: Args | undefined;
}

/** What a run for a check threw, and the arguments that it had. */
interface Failure {
  readonly error: unknown;
  readonly args: Args;
}

const NOTHING = Symbol();

/** The task for a call that has no node to use again. */
function firstTask(origin: Origin, self: unknown, call: Call, args: Args, outdated?: Node): Task {
  const report = reportFor(origin, args, outdated);
  return { node: createNode(origin), self, call, args, previous: NOTHING, reader: currentFrame()?.node, report };
}

/** `outdated` is the node of the call's last result, if the cache still has that. */
const reportFor = ({ name }: Origin, args: Args, outdated: Node | undefined) =>
  areRunsHeard() ? new RunReport(name, args, outdated && causeOf(outdated)) : undefined;

/** For `onRun`: why the result of a run that has just ended is not cached. `undefined` if it is cached. */
function whyNotKept(node: Node): string | undefined {
  if (wasOvertaken(node)) return INVALIDATED;
  return node.slot === NO_SLOT ? 'the cache did not keep it' : undefined;
}

const previousOf = (node: Node, { entry }: Match): unknown => (node.hasThrown ? NOTHING : entry.value);

/** The engine of `memoize`, for a member of a group. */
export class SyncMember extends Member implements AnyEngine, Updater {
  readonly #fn: Callable;
  readonly #engine: Engine;
  readonly #calls: CallCache;
  readonly #settings: CallSettings;
  readonly #isDeclaredAsync: boolean;
  /** It is declared `async`, or has returned a promise. */
  isAsync = false;

  constructor(fn: Callable, settings: CallSettings, cache: SlottedCache, audience: Audience) {
    super(fn, cache, audience);
    this.#fn = settings.context === undefined ? fn : fn.bind(settings.context);
    this.#settings = settings;
    this.#engine = new Engine(fn, settings, this.cache);
    this.#calls = this.#engine.calls;
    this.#calls.watcher = this;
    this.origin.updater = new WeakRef(this);
    this.#isDeclaredAsync = Reflect.get(fn, Symbol.toStringTag) === 'AsyncFunction';
    if (this.#isDeclaredAsync) this.#becomeAsync();
  }

  createFunction(): Callable {
    const member = this;
    const calls = this.#calls;
    function lookUp(this: unknown, ...args: unknown[]): unknown {
      const call = calls.callOf(this, args);
      const match = member.#find(this, call);
      if (match) return duringCheck(() => member.#answer(this, call, args, match, true));
      return calls.deliver(member.#compute(member.#taskForMiss(this, call, args)), call.key);
    }
    return calls.hitPath(lookUp, this) ?? lookUp;
  }

  createControls(holder?: object) {
    const member = this;
    const calls = this.#calls;
    const controls = this.#engine.createControls(holder);
    this.announceChangesBy(controls);
    return {
      ...controls,
      has(...args: Args): boolean {
        return member.#shown(visibleMatch(calls, this, holder, args)) !== undefined;
      },
      peek(...args: Args): unknown {
        const match = member.#shown(visibleMatch(calls, this, holder, args));
        return match && calls.show(match);
      },
    };
  }

  clear(): void {
    this.#calls.clear();
  }

  update(node: Node): boolean {
    const match = this.#matchOf(node);
    const call = match && this.#callOf(match);
    if (!call || this.isAsync) return false;
    const args = [...call.args, ...((match.entry as SyncEntry).surplus ?? [])];
    try {
      const self = selfOf(match.entry, this.cache);
      const report = reportFor(this.origin, args, node);
      this.#compute({ node, self, call, args, previous: previousOf(node, match), reader: undefined, report });
    } catch (error) {
      if (isCycleError(error)) return false;
      // Keep the error for the reader, which runs next. Otherwise the reader would run this function again, and all the
      // functions that this function calls.
      context().errors.set(node, { error, args } satisfies Failure);
    }
    return true;
  }

  isLive(node: Node): boolean {
    const match = this.#matchOf(node);
    return !!match && this.cache.peek(match.key) !== undefined;
  }

  #find(self: unknown, call: Call): Match | undefined {
    const entry = this.#calls.find(self, call);
    return entry && { key: this.#calls.keyOfFound(entry, call.key), entry };
  }

  /** The cache may still have an expired entry, which tells why the function runs. */
  #taskForMiss(self: unknown, call: Call, args: Args): Task {
    const entry = areRunsHeard() ? peekExpired(this.cache, call.key) : undefined;
    const expired = entry && this.#calls.serves(entry, self) ? this.nodeOf({ key: call.key, entry }) : undefined;
    return firstTask(this.origin, self, call, args, expired);
  }

  /** Answers a call that has an entry but failed the quick test. With `mayWait`, the call may join a run in doubt. */
  #answer(self: unknown, call: Call, args: Args, match: Match, mayWait: boolean): unknown {
    const node = this.nodeOf(match)!;
    const { startedAt } = node;
    const isRight = node.activity !== 'running' && (this.isAsync ? isSure(node, true) : isCurrent(node, true));
    const isInDoubt = !isRight && mayWait && node.activity === 'pending' && mayBeCurrent(node, true);
    // The check runs other functions. They may have evicted the entry, or replaced it by calling this function.
    const isThere = node.slot !== NO_SLOT && node.startedAt === startedAt;
    if (isInDoubt && isThere) return this.#joinLate(node, self, call, args, match);
    if (isRight && isThere) {
      if (node.hasThrown) return this.#retry(node, firstTask(this.origin, self, call, args));
      readResult(node);
      return this.#calls.deliver(match.entry.value, match.key);
    }
    // Reuse the node only if it is idle and has the same key. Under `equals`, the new entry's key may differ.
    const isSame = isThere && node.activity === 'idle' && sameArgs(call.key, match.key);
    const task = isSame
      ? {
          node,
          self,
          call,
          args,
          previous: previousOf(node, match),
          reader: currentFrame()?.node,
          report: reportFor(this.origin, args, node),
        }
      : firstTask(this.origin, self, call, args, node);
    return this.#calls.deliver(this.#compute(task), call.key);
  }

  /** Joins a run in doubt. If turned away, the call joins no second run in doubt, so invalidations cannot starve it. */
  async #joinLate(node: Node, self: unknown, call: Call, args: Args, { key, entry }: Match): Promise<unknown> {
    if (await waitAndSee(node, entry.value as Promise<unknown>)) return this.#calls.deliver(entry.value, key);
    const match = this.#find(self, call);
    if (match) return duringCheck(() => this.#answer(self, call, args, match, false));
    return this.#calls.deliver(this.#compute(firstTask(this.origin, self, call, args)), call.key);
  }

  /**
   * Answers a call whose last run threw, though nothing has changed since. The retry gets a new node, because it may
   * fail sooner and read less. Readers that caught the first error must still depend on everything that the first run
   * read.
   */
  #retry(failed: Node, task: Task): unknown {
    let value;
    try {
      const failure = context().errors.get(failed) as Failure | undefined;
      // The check ran with the entry's arguments, and an argument outside the key may have caused the error. So reuse
      // the error only for the same arguments, or on a deep stack.
      if (failure && (sameArgs(failure.args, task.args) || isDeep())) throw failure.error;
      value = this.#compute(task);
    } catch (error) {
      read(failed);
      throw error;
    }
    invalidate(failed);
    return this.#calls.deliver(value, task.call.key);
  }

  /**
   * The stack may overflow at any call on the way. So a run leaves its node out of date, and only a commit that gets
   * far enough makes it current. At worst, a result is computed once more.
   */
  #compute(task: Task): unknown {
    try {
      const outcome = this.#run(task);
      return this.#commit(outcome);
    } finally {
      if (task.node.activity === 'running') task.node.activity = 'idle';
    }
  }

  /** Calls the function and stores its value. After `begin`, every call is inside the `try`. */
  #run(task: Task): Outcome {
    const running = context();
    const outer = running.frame;
    const startsLater = this.#isDeclaredAsync && mustStartLater();
    const frame = begin(task.node, currentFrame(), task.self, task.call.key);
    let computation, result;
    running.frame = frame;
    running.depth++;
    try {
      computation = this.#engine.begin(task.self, task.call);
      if (this.isAsync) result = this.#applyAsync(frame, task, startsLater);
      else {
        result = this.#fn.apply(task.self, task.args as unknown[]);
        frame.hasReturned = true;
      }
      // What the cache's callbacks read is no part of the result.
      running.frame = outer;
      result = this.#store(frame, computation, task, result);
    } catch (error) {
      result = error;
      task.node.hasThrown = true;
    }
    running.frame = outer;
    running.depth--;
    const { state } = task.node;
    task.node.state = DIRTY;
    return { task, frame, computation, result, state };
  }

  /** Tells the graph what came of a run. Gives the value, or throws what the run threw. */
  #commit({ task, frame, computation, result, state }: Outcome): unknown {
    const { node, previous, reader, report } = task;
    const { hasThrown } = node;
    if (computation) this.#calls.log.end();
    const isVoid = !computation || isInvalidated(computation.since, computation.key);
    if (isVoid || state !== CLEAN || hasThrown || !Object.is(previous, result)) markChanged(node);
    if (!isVoid) node.state = state;
    if (reader) link(reader, node);
    // A run that has returned a promise is pending, and ends with that.
    if (node.activity === 'running') {
      if (hasThrown) report?.fail(result);
      const notKept = report && (hasThrown ? 'the run failed' : whyNotKept(node));
      end(frame);
      report?.end(notKept);
    }
    if (hasThrown) throw result;
    return result;
  }

  /** Stores what the function has returned, and gives the value for its caller. */
  #store(frame: Frame, computation: Computation, { args, report }: Task, returned: unknown): unknown {
    const { node, self } = frame;
    if (isObject(returned)) this.#checkResult(node, returned, report);
    // A check can compute the result again only from arguments that were kept. A weak cache must keep no object alive.
    const { isWeak } = this.cache.traits;
    const { key, maxArgs } = this.#settings;
    const surplus = maxArgs === undefined ? undefined : args.slice(maxArgs);
    const entry: SyncEntry = {
      value: isNativePromise(returned) ? suspendUntil(frame, returned) : returned,
      owner: this.#calls.ownerFor(self),
      node,
      keepsArgs: key ? !isWeak : !!surplus,
      surplus: isWeak && surplus?.some(isObject) ? undefined : surplus,
      onDeadline: undefined,
    };
    if (report && isNativePromise(returned)) this.#reportWhenSettled(report, node, returned);
    return this.#engine.store(computation, entry);
  }

  /** Ends the report when the promise settles. The run has ended by then, but a rejection is still in the cache. */
  #reportWhenSettled(report: RunReport, node: Node, promise: Promise<unknown>): void {
    promise.then(
      () => report.end(whyNotKept(node)),
      (error: unknown) => {
        report.fail(error);
        report.end(this.#settings.cacheRejections ? whyNotKept(node) : 'the run failed');
      },
    );
  }

  #applyAsync(frame: Frame, { self, args }: Task, startsLater: boolean): unknown {
    const start = () => runIn(frame, () => this.#fn.apply(self, args as unknown[]));
    return startsLater ? Promise.resolve().then(start) : start();
  }

  #checkResult(node: Node, value: object, report: RunReport | undefined): void {
    refuseLazy(this.origin, value);
    if (!hasMethods(value, 'then')) return;
    if (!isNativePromise(value)) {
      throw new TypeError(`${this.origin.name} has returned a thenable, which a group cannot follow. Declare it async`);
    }
    if (this.isAsync) return;
    // What this run reads after its first `await` is lost, so its result is not kept. The next run is followed.
    this.#becomeAsync();
    report?.refuse('the function returns a promise, and is not declared async');
    node.state = DIRTY;
  }

  #becomeAsync(): void {
    needStorage(this.origin.name);
    this.isAsync = true;
  }

  /** For `has` and `peek`: returns the match if a call would be served its value. Runs no function to find out. */
  #shown(match: Match | undefined): Match | undefined {
    const node = match && this.nodeOf(match);
    if (!node || node.hasThrown || node.activity === 'running' || !isCurrent(node, false)) return;
    read(node);
    return match;
  }

  /** A node's entry, if that is in the cache that a call would ask now. */
  #matchOf(node: Node): Match | undefined {
    const key = node.slot === NO_SLOT ? undefined : this.cache.slots.at(node.slot)?.key;
    const entry = key && peekExpired(this.cache, key);
    return entry && this.nodeOf({ key, entry }) === node ? { key, entry } : undefined;
  }

  /** The call that an entry was computed for, if all of it is known and its arguments have not been changed since. */
  #callOf({ key, entry }: Match): Call | undefined {
    const { maxArgs = Infinity, key: hasKey } = this.#settings;
    const args = entry.args ?? (hasKey ? undefined : key);
    if (!args || (args.length >= maxArgs && !(entry as SyncEntry).surplus)) return;
    // An entry from the `set` control has no `this` to run the function with.
    if (entry.owner === ANYONE && this.#settings.context === undefined) return;
    const self = selfOf(entry, this.cache);
    // The entry's `this` may have been garbage collected.
    if (!this.#calls.serves(entry, self)) return;
    try {
      const call = this.#calls.callOf(self, args);
      return sameArgs(call.key, key) ? call : undefined;
    } catch {
      return undefined;
    }
  }
}

/** Keeps a run pending until its promise settles. Gives a promise like it, which settles once the run has ended. */
function suspendUntil(frame: Frame, promise: Promise<unknown>): Promise<unknown> {
  suspend(frame);
  const finish = () => end(frame);
  return watch(promise, finish, (value) => (finish(), value));
}
