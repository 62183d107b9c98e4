// What the way of a call needs to know of dependencies. `TagTrace` fulfils this for a function that has only `tags`,
// and `members/` for a function in a group.
import type { Frame } from '@memokit/group';
import type { LocatedCall } from '../call/located-call';
import type { Age, Dependencies } from '../entry/entry-format';
import type { Found } from '../entry/reading';
import type { Attempts } from '../faults/attempts';

/** What a function with tags or a group needs for all of its runs. */
export interface Tracking {
  /** Throws for a cycle. */
  beginTrace(located: LocatedCall, attempts: Attempts, caller: Frame | undefined): Trace;
  /** Whether nothing that an entry depends on has changed. Rejects if the store fails. */
  isCurrent(dependencies: Dependencies): Promise<boolean>;

  // Only the results of a member have readers.

  /** Outdates what has read one entry, or any, for a change that is still under way. */
  warnReaders?(located?: LocatedCall): Promise<void>;
  /** The same for a change that is complete, of which the subscribers hear too. */
  invalidateReaders?(located?: LocatedCall): Promise<void>;
}

/** What one run's result depends on, be that stored, joined or computed. */
export interface Trace {
  /** The moment of its call. */
  readonly calledAt: number;
  /** Whether a stored entry is still right. If it is, the result depends on all that the entry does. */
  accept(found: Found): Promise<boolean>;
  /** Called before the function is. */
  prepare(): Promise<void>;
  /** Calls `work` as a part of the computation. */
  run<T>(work: () => T): T;
  /** Notes the tags and the life of the function's result. */
  noteResult(value: unknown, age: Age | undefined): void;
  /** Adds what the result depends on to its age. Gives nothing if the result is not to be stored. */
  seal(age: Age): Promise<Age | undefined>;
  /** Whether what the function has given is right for a caller who came while it ran. */
  holdsFor(joiner: this): Promise<boolean>;

  // Only a member is in a graph, and learns of dependencies while its function runs.

  /** Makes a caller depend on the result. Throws for a cycle. */
  readBy?(caller: Frame | undefined): void;
  /** Before each try for a result: it depends on nothing that an earlier try has read. */
  restart?(): void;
  /** Takes another run's result for its own. Throws for a cycle. */
  join?(other: this): void;
  expireAt?(time: number): void;
  end?(): void;
  /** Whether this process knows that something has changed since the function read it. */
  readonly hasSeenChange?: boolean;
  /** After `seal`: the result may rest on an outdated one in memory, which a second run would not get. */
  readonly isWorthRepeating?: boolean;
  /** Whether the function has read more since `seal`, as that of a stream can. */
  readonly hasGrown?: boolean;
}
