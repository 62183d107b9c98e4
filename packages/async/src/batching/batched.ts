import { aCount, aFunction, check, checkOptions, clockOf, type Callable, type Rule } from '@memokit/core';
import { heldOpen, isWorkerd } from '../background';
import { afterThisTurn } from './after-this-turn';
import { Batch } from './batch';
import { batching, type Cohort } from './batching';
import { LONGEST_DELAY } from '../timeout';

/** The options of `batched`. */
export interface BatchOptions {
  /** The most keys in one batch. Default: no limit. */
  maxSize?: number;
  /** Milliseconds for which a batch collects keys, counted from its first key. Default: one turn of the event loop. */
  wait?: number;
}

/**
 * A host may drop a timer along with the request that set it. A batch that is this far past its time takes no more
 * keys.
 */
const LATE_MS = 1000;

const aDelay: Rule = {
  takes: 'milliseconds from 0, and under 25 days',
  allows: (ms: number) => typeof ms === 'number' && ms >= 0 && ms <= LONGEST_DELAY,
};

/** A batch that still takes keys. */
interface Open {
  readonly batch: Batch;
  /** The time after which the batch's timer counts as dropped. `Infinity` once the timer has fired. */
  lateAt: number;
  send(): void;
}

/** The batches that still take keys, by request scope and then by `this`. */
class OpenBatches {
  readonly #byScope = new Map<unknown, Map<unknown, Open>>();

  get(scope: unknown, self: unknown): Open | undefined {
    return this.#byScope.get(scope)?.get(self);
  }

  set(scope: unknown, self: unknown, open: Open): void {
    this.#byScope.set(scope, (this.#byScope.get(scope) ?? new Map<unknown, Open>()).set(self, open));
  }

  delete(scope: unknown, self: unknown): void {
    const ofScope = this.#byScope.get(scope);
    if (ofScope?.delete(self) && ofScope.size === 0) this.#byScope.delete(scope);
  }
}

class Batcher {
  readonly #forAnyone = new OpenBatches();
  /**
   * A batch that is due takes more keys only from its own cohorts, so a slow or dropped cohort delays no later call.
   */
  readonly #byCohort = new WeakMap<Cohort, OpenBatches>();
  readonly #clock = clockOf();

  constructor(
    private readonly loadMany: Callable,
    private readonly options: BatchOptions,
  ) {}

  add(self: unknown, key: unknown): Promise<unknown> {
    const { scopes, cohort } = batching();
    const scope = scopes?.getStore();
    let open = (cohort && this.#byCohort.get(cohort)?.get(scope, self)) ?? this.#forAnyone.get(scope, self);
    if (open && this.#clock.quickNow() > open.lateAt) {
      open.send();
      open = undefined;
    }
    open ??= this.#begin(scope, self);
    const value = open.batch.add(key);
    if (open.batch.size === this.options.maxSize) open.send();
    return isWorkerd() ? heldOpen(value) : value;
  }

  #begin(scope: unknown, self: unknown): Open {
    const { wait = 0 } = this.options;
    const batch = new Batch();
    let listedIn: OpenBatches[] = [];
    let timer: ReturnType<typeof setTimeout> | undefined;

    function moveTo(lists: OpenBatches[]): void {
      for (const list of listedIn) list.delete(scope, self);
      for (const list of lists) list.set(scope, self, open);
      listedIn = lists;
    }
    const isSent = () => listedIn.length === 0;
    const send = () => {
      if (isSent()) return;
      clearTimeout(timer);
      moveTo([]);
      // Load in a microtask, so that `loadMany` does not run on the stack of the call that filled the batch.
      void Promise.resolve().then(() => batch.load(this.loadMany, self));
    };
    const onDue = () => {
      if (isSent() || batch.cohorts.size === 0) return send();
      const cohorts = Array.from(batch.cohorts);
      open.lateAt = Infinity;
      moveTo(cohorts.map((cohort) => this.#waitingFor(cohort)));
      void Promise.all(cohorts.map((cohort) => cohort.arrived())).then(send);
    };

    const open: Open = { batch, lateAt: this.#clock.now() + wait + LATE_MS, send };
    moveTo([this.#forAnyone]);
    if (wait > 0) timer = setTimeout(onDue, wait);
    else afterThisTurn(onDue);
    return open;
  }

  #waitingFor(cohort: Cohort): OpenBatches {
    let batches = this.#byCohort.get(cohort);
    if (!batches) this.#byCohort.set(cohort, (batches = new OpenBatches()));
    return batches;
  }
}

/** `Exclude<V, Error>` would also drop a row that merely has a `name` and a `message`. */
type WithoutErrors<V> = V extends Error ? ('stack' extends keyof V ? never : V) : V;

type Loaded<T> = T | PromiseLike<T>;

/**
 * Turns `loadMany` into a function of one key. The calls made in one turn of the event loop become one call of
 * `loadMany`. Nothing is cached: wrap the result in `memoizeAsync` for that.
 *
 * `loadMany` returns an array in the order of its keys, or a `Map` by key. An `Error` in place of a value rejects the
 * call for that key.
 *
 * @example
 * const getUser = batched((ids: number[]) => db.findUsers(ids));
 * await Promise.all([getUser(1), getUser(2)]); // runs once, with [1, 2]
 * await getUser(1); // runs again, with [1]
 */
export function batched<K, V, This = unknown>(
  loadMany: (this: This, keys: K[]) => Loaded<readonly V[]>,
  options?: BatchOptions,
): (this: This, key: K) => Promise<WithoutErrors<V>>;
export function batched<K, V, This = unknown>(
  loadMany: (this: This, keys: K[]) => Loaded<ReadonlyMap<K, V>>,
  options?: BatchOptions,
): (this: This, key: K) => Promise<WithoutErrors<V> | undefined>;
export function batched(loadMany: (keys: unknown[]) => unknown, options: BatchOptions = {}): Callable {
  check('loadMany', loadMany, aFunction);
  const batcher = new Batcher(loadMany as Callable, checkOptions(options, { maxSize: aCount, wait: aDelay }));
  function load(this: unknown, key: unknown): Promise<unknown> {
    return batcher.add(this, key);
  }
  // `length` is 2 because `abortable` puts its signal in the last declared parameter, which must not be the key.
  return Object.defineProperties(load, { name: { value: loadMany.name || 'batched' }, length: { value: 2 } });
}
