import { NO_SLOT, type SlottedCache } from '@memokit/caches';
import {
  ANYONE,
  Engine,
  hasMethods,
  isObject,
  isInvalidated,
  isNativePromise,
  peekExpired,
  sameArgs,
  selfOf,
  visibleMatch,
  type AnyEngine,
  type Args,
  type Call,
  type CallCache,
  type Callable,
  type CallSettings,
  type Computation,
  type Match,
} from '@memokit/core';
import { duringCheck, isClean, isCurrent } from './checking';
import { context, currentFrame, needStorage, type Frame } from './context';
import { isCycleError } from './cycles';
import { CLEAN, createNode, DIRTY, link, markChanged, type Node, type Updater } from './graph';
import { Member, refuseLazy, type MemberEntry } from './member';
import { begin, end, read, readResult, suspend } from './running';

/** The engine of `memoize`, for a member of a group. */
export class SyncMember extends Member implements AnyEngine, Updater {
  readonly #fn: Callable;
  readonly #engine: Engine;
  readonly #calls: CallCache;
  readonly #settings: CallSettings;
  /** Under `key`, a result can be computed again only from arguments that were kept. */
  readonly #keepsArgs: boolean;
  /** It is declared `async`, or has returned a promise. */
  #isAsync = false;

  constructor(fn: Callable, settings: CallSettings, cache: SlottedCache) {
    super(fn, cache);
    this.#fn = settings.context === undefined ? fn : fn.bind(settings.context);
    this.#settings = settings;
    this.#keepsArgs = !!settings.key && !cache.traits.isWeak;
    this.#engine = new Engine(fn, settings, this.cache);
    this.#calls = this.#engine.calls;
    this.#calls.watcher = this;
    this.owner.updater = new WeakRef(this);
    if (Reflect.get(fn, Symbol.toStringTag) === 'AsyncFunction') this.#becomeAsync();
  }

  createFunction(): Callable {
    const member = this;
    const calls = this.#calls;
    function lookUp(this: unknown, ...args: unknown[]): unknown {
      const call = calls.callOf(this, args);
      const entry = calls.find(this, call);
      const match = entry && { key: calls.keyOfFound(entry, call.key), entry };
      if (match) return duringCheck(() => member.#answer(this, call, args, match));
      return calls.deliver(member.#compute(createNode(member.owner), this, call, args, currentFrame()?.node), call.key);
    }
    return calls.hitPath(lookUp, this) ?? lookUp;
  }

  createControls(holder?: object) {
    const member = this;
    const calls = this.#calls;
    return {
      ...this.#engine.createControls(holder),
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
    if (!call || this.#isAsync) return false;
    try {
      this.#compute(node, selfOf(match.entry, this.cache), call, call.args, undefined, match);
    } catch (error) {
      if (isCycleError(error)) return false;
      // Its reader runs next, and would otherwise run it once more, with all that lies below.
      context().errors.set(node, error);
    }
    return true;
  }

  isLive(node: Node): boolean {
    const match = this.#matchOf(node);
    return !!match && this.cache.peek(match.key) !== undefined;
  }

  /** Answers a call that has an entry, which the hit path has not vouched for. */
  #answer(self: unknown, call: Call, args: Args, match: Match): unknown {
    const { errors } = context();
    const node = this.nodeOf(match)!;
    const { startedAt } = node;
    const isRight = node.activity !== 'running' && isCurrent(node, true);
    // The check runs other functions, which may have evicted the entry, or called this one and replaced it.
    const isThere = node.slot !== NO_SLOT && node.startedAt === startedAt;
    if (isRight && isThere && !node.hasThrown) {
      readResult(node);
      return this.#calls.deliver(match.entry.value, match.key);
    }
    if (isRight && isThere && errors.has(node)) {
      read(node);
      throw errors.get(node);
    }
    // Under `equals` the new entry may have another key, and a run that is under way keeps its node.
    const isSame = isThere && node.activity === 'idle' && sameArgs(call.key, match.key);
    const own = isSame ? node : createNode(this.owner);
    const result = this.#compute(own, self, call, args, currentFrame()?.node, isSame ? match : undefined);
    return this.#calls.deliver(result, call.key);
  }

  /** Runs the function for a node, stores its result and links `reader` to it. `old` is the entry that it had. */
  #compute(node: Node, self: unknown, call: Call, args: Args, reader: Node | undefined, old?: Match): unknown {
    const state = context();
    const hadValue = old !== undefined && !node.hasThrown;
    // A failure is not kept, so each call tries again. That it fails again is no change to those who have caught it.
    const isRetry = node.hasThrown && isClean(node);
    const outer = state.frame;
    const frame = begin(node, currentFrame(), self, call.key);
    let computation: Computation | undefined;
    let result: unknown;
    let isPending = false;
    node.hasThrown = true;
    state.frame = frame;
    state.depth++;
    try {
      computation = this.#engine.begin(self, call);
      let value = this.#isAsync ? this.#applyAsync(frame, args) : this.#fn.apply(self, args as unknown[]);
      // What the cache's callbacks read is no part of the result.
      state.frame = outer;
      if (isObject(value)) this.#checkResult(node, value);
      if ((isPending = isNativePromise(value))) value = endingWith(frame, value as Promise<unknown>);
      result = this.#engine.store(computation, this.#entryFor(node, self, value));
      node.hasThrown = false;
      return result;
    } finally {
      // The stack may have ended, so any call from here on may throw. Until they are through, the node is out of date.
      const stateAfterRun = node.state;
      node.state = DIRTY;
      state.frame = outer;
      state.depth--;
      try {
        if (computation) this.#calls.log.end();
        const isVoid = !computation || isInvalidated(computation.since, call.key);
        const isSame = node.hasThrown ? isRetry : hadValue && Object.is(result, old.entry.value);
        if (isVoid || !isSame || stateAfterRun !== CLEAN) markChanged(node);
        if (!isVoid) node.state = stateAfterRun;
        if (reader) link(reader, node);
        if (isPending) suspend(frame);
        else end(frame);
      } finally {
        if (node.activity === 'running') node.activity = 'idle';
      }
    }
  }

  #entryFor(node: Node, self: unknown, value: unknown): MemberEntry {
    return { value, owner: this.#calls.ownerFor(self), node, keepsArgs: this.#keepsArgs, onDeadline: undefined };
  }

  #applyAsync(frame: Frame, args: Args): unknown {
    return context().storage!.run(frame, () => this.#fn.apply(frame.self, args as unknown[]));
  }

  #checkResult(node: Node, value: object): void {
    refuseLazy(this.owner, value);
    if (!hasMethods(value, 'then')) return;
    if (!isNativePromise(value)) {
      throw new TypeError(`${this.owner.name} has returned a thenable, which a group cannot follow. Declare it async`);
    }
    if (this.#isAsync) return;
    // What this run reads after its first `await` is lost, so its result is not kept. The next run is followed.
    this.#becomeAsync();
    node.state = DIRTY;
  }

  #becomeAsync(): void {
    needStorage(this.owner.name);
    this.#isAsync = true;
  }

  /** A match, if a call would be served its value. Nothing is computed to tell. */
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
    if (!args || args.length >= maxArgs) return;
    // What was given to `set` has no `this` to run with.
    if (entry.owner === ANYONE && this.#settings.context === undefined) return;
    const self = selfOf(entry, this.cache);
    // Its `this` was collected.
    if (!this.#calls.serves(entry, self)) return;
    try {
      const call = this.#calls.callOf(self, args);
      return sameArgs(call.key, key) ? call : undefined;
    } catch {
      return undefined;
    }
  }
}

/** A promise like the function's, that settles once its run has ended. */
function endingWith(frame: Frame, promise: Promise<unknown>): Promise<unknown> {
  return Object.assign(
    promise.finally(() => end(frame)),
    Object.fromEntries(Object.entries(promise)),
  );
}
