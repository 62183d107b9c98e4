// What the code in `call/` needs to know of dependencies. `TagTrace` implements this for a function that has only
// `tags`, and `members/` for a function in a group.
import type { Callable, Cause } from '@memokit/core';
import type { Frame } from '@memokit/group';
import type { LocatedCall } from '../call/located-call';
import type { SourceWatch } from '../call/source-watch';
import type { Known } from '../call/known';
import type { Age, Dependencies } from '../entry/entry-format';
import type { Found, Reading, StoredValue } from '../entry/reading';
import type { Attempts } from '../faults/attempts';
import type { Settings } from '../settings';

/** A persisted function, as its group needs it. */
export interface PersistedMember {
  readonly fn: Callable;
  readonly settings: Settings;
  readonly reading: Reading;
  readonly watch: SourceWatch | undefined;
  call(located: LocatedCall): Promise<unknown>;
}

/** Reads a run's entry from the store, without a look at what it depends on. It does not reject. */
export type ReadEntry = () => Promise<Found | undefined>;

/** What a function with tags or a group needs for all of its runs. */
export interface Tracking {
  /** Throws for a cycle. */
  beginTrace(located: LocatedCall, attempts: Attempts, caller: Frame | undefined): Trace;
  /** Whether nothing that an entry depends on has changed. Rejects if the store fails. */
  isCurrent(dependencies: Dependencies): Promise<boolean>;

  // Only the results of a member have readers.

  /** Outdates the results that have read one entry, or any entry, while a change is still in progress. */
  warnReaders?(located?: LocatedCall): Promise<void>;
  /** The same for a change that is complete, of which the subscribers hear too. */
  invalidateReaders?(located?: LocatedCall): Promise<void>;
}

/** What one run's result depends on, be that stored, joined or computed. */
export interface Trace {
  /** The moment of its call. */
  readonly calledAt: number;
  /** Gives the stored entry if it is still right. The result then depends on all that the entry does. */
  read(readEntry: ReadEntry): Promise<Found | undefined>;
  /** Why `read` has passed over an entry, if it has. */
  readonly cause: Cause | undefined;
  /** Called before the function is. */
  prepare(): Promise<void>;
  /** Calls `work` as a part of the computation. */
  run<T>(work: () => T): T;
  /** Notes the tags and the life of the function's result. */
  noteResult(value: unknown, age: Age | undefined): void;
  /** Returns `age` with the result's dependencies added, or `undefined` if the result is not to be stored. */
  seal(age: Age): Promise<Age | undefined>;
  /** Whether what the function has given is right for a caller who came while it ran. */
  holdsFor(joiner: this): Promise<boolean>;

  // Only a member is in a graph, and learns of dependencies while its function runs.

  /** Makes a caller depend on the result. Throws for a cycle. */
  readBy?(caller: Frame | undefined): void;
  /** Whether another call of the same moment may share the run. `caller` is the member that makes that call. */
  mayGather?(caller: Frame | undefined): boolean;
  /** After `seal`: adds the dependencies that can be found only in the encoded value. */
  sealValue?(value: StoredValue): StoredValue;
  /** The computed value is in the store, where the entries of its readers can refer to it. */
  noteStored?(stored: StoredValue): void;
  /** For the `memory` tier: adds the dependencies of the other entries that the result's entry refers to. */
  complete?(known: Known): Known;
  /** Makes this run depend on the run that it joins. Throws for a cycle. */
  join?(other: this): void;
  expireAt?(time: number): void;
  end?(): void;
  /** Whether this process knows that something has changed since the function read it. */
  readonly hasSeenChange?: boolean;
  /** After `seal`: the function may have read an outdated result in memory. A second run would get a new result. */
  readonly isWorthRepeating?: boolean;
  /** After `seal`: what has happened to the function's reads, if that keeps the result from being stored. */
  readonly refusal?: string | undefined;
  /** Whether the function has read more since `seal`, which can happen while it produces a stream. */
  readonly hasGrown?: boolean;
}
