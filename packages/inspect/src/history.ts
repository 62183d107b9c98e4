import type { Cost } from './savings';
import { ReuseStack, type Stacked } from './reuse-stack';

export const DEFAULT_MAX_TRACKED = 100_000;

export type Absence = 'expired' | 'invalidated' | 'failed' | 'declined';

/** What is known of one key. It holds numbers alone. */
export class Trace implements Stacked {
  slot = -1;
  /** The `this` that computed its value, or `undefined` for one that is valid for any. */
  owner: number | undefined = undefined;
  /** Why it is known to have no entry. */
  gone: Absence | undefined = undefined;
  /** The count of `clear` calls when its value was stored. */
  era = 0;
  /** What its value took, if a run made it. */
  cost: Cost | undefined = undefined;
  /** For a key with objects: the hash of its structure, and of each part's identity. */
  structure: number | undefined = undefined;
  parts: number[] | undefined = undefined;
  /** For arguments with objects: the hash of the result's structure. */
  result: number | undefined = undefined;
  /** Under `verify`: the arguments and the result as they were. */
  snapshot: Snapshot | undefined = undefined;

  constructor(public id: number) {}
}

export interface Snapshot {
  readonly identities: number[];
  readonly structures: number[];
  result?: number;
  /** Under `sameResult`, this may be of an earlier result that was kept instead. */
  stored?: number;
}

/** The traces of the `max` most recently used keys. */
export class History {
  readonly byId = new Map<number, Trace>();
  readonly byStructure = new Map<number, Trace>();
  /** By reuse distance, the calls that an LRU with more entries than that would have hit. */
  readonly reuses: number[] = [];
  era = 0;
  hasForgotten = false;
  private readonly stack = new ReuseStack<Trace>();

  constructor(readonly max: number) {}

  countReuse(trace: Trace): void {
    const distance = this.stack.distanceOf(trace);
    while (this.reuses.length <= distance) this.reuses.push(0);
    this.reuses[distance]!++;
  }

  use(trace: Trace): void {
    if (trace.slot < 0) this.byId.set(trace.id, trace);
    this.stack.use(trace);
    if (this.stack.size <= this.max) return;
    const oldest = this.stack.removeOldest();
    if (this.byId.get(oldest.id) === oldest) this.byId.delete(oldest.id);
    this.setStructure(oldest, undefined);
    this.hasForgotten = true;
  }

  setStructure(trace: Trace, structure: number | undefined): void {
    if (this.byStructure.get(trace.structure!) === trace) this.byStructure.delete(trace.structure!);
    trace.structure = structure;
    if (structure !== undefined) this.byStructure.set(structure, trace);
  }

  /** Has a trace go on under another key. */
  rename(trace: Trace, id: number): void {
    this.byId.delete(trace.id);
    this.byId.set((trace.id = id), trace);
  }
}
