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
  /** Milliseconds for which a batch takes keys, from its first. Default: one turn of the event loop. */
  wait?: number;
}

/** A host may drop a timer along with the request that set it. A batch that is so late takes no more keys. */
const LATE_MS = 1000;

const aDelay: Rule = {
  takes: 'milliseconds from 0, and under 25 days',
  allows: (ms: number) => typeof ms === 'number' && ms >= 0 && ms <= LONGEST_DELAY,
};

/** A batch that still takes keys. */
interface Open {
  readonly batch: Batch;
  /** When its timer counts as dropped. Never, once that has fired. */
  lateAt: number;
  send(): void;
}

/** By request scope, and then by `this`. */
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
  /** A batch that is due takes keys from its cohorts alone, so a slow or dropped one holds up no later call. */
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
      // Not on the stack of the call that has filled it.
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
 * Gives a function of one key, whose calls of one turn of the event loop become one `loadMany`. That gives an array in
 * the order of its keys, or a `Map` by key. An `Error` in a value's place rejects that key. Nothing is cached.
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
  // `abortable` puts its signal in the last place that `length` tells of, which must not be the key's.
  return Object.defineProperties(load, { name: { value: loadMany.name || 'batched' }, length: { value: 2 } });
}
