import { DeadlineQueue, type Queued } from '@memokit/caches';
import type { Result } from './result';

export interface Ticket extends Queued {
  readonly result: { deref(): Result | undefined };
  readonly tags: readonly string[];
}

/**
 * Finds the settled results in a cache by tag and by deadline. If the cache does not say when an entry
 * leaves, they are held weakly, and the garbage collector says it instead.
 */
export class Ledger {
  private readonly tickets = new Set<Ticket>();
  private readonly byTag = new Map<string, Set<Ticket>>();
  private readonly deadlines = new DeadlineQueue<Ticket>();
  private readonly finalizer: FinalizationRegistry<Ticket> | undefined;

  constructor(isWeak: boolean) {
    this.finalizer = isWeak ? new FinalizationRegistry((ticket) => this.close(ticket)) : undefined;
  }

  add(result: Result, due: number): void {
    const ticket = (result.ticket ??= this.open(result));
    this.deadlines.schedule(ticket, due);
  }

  remove(result: Result): void {
    if (result.ticket) this.close(result.ticket);
    result.ticket = undefined;
  }

  clear(): void {
    this.tickets.forEach((ticket) => this.close(ticket));
  }

  /** Every result, or those with a tag. */
  list(tag?: string): Result[] {
    const tickets = tag === undefined ? this.tickets : (this.byTag.get(tag) ?? []);
    return [...tickets].flatMap((ticket) => ticket.result.deref() ?? []);
  }

  /** Takes the results that are due off the queue. They stay listed until they are removed. */
  takeDue(now: () => number): Result[] {
    const due = [];
    const time = this.deadlines.items.length > 0 ? now() : 0;
    for (let ticket; (ticket = this.deadlines.firstDue(time)); this.deadlines.remove(ticket)) {
      const result = ticket.result.deref();
      if (result) due.push(result);
    }
    return due;
  }

  private open(result: Result): Ticket {
    const { tags } = result;
    const ticket: Ticket = { result: this.finalizer ? new WeakRef(result) : result, tags, due: Infinity, position: -1 };
    this.finalizer?.register(result, ticket);
    this.tickets.add(ticket);
    for (const tag of tags) this.byTag.set(tag, (this.byTag.get(tag) ?? new Set<Ticket>()).add(ticket));
    return ticket;
  }

  private close(ticket: Ticket): void {
    this.tickets.delete(ticket);
    this.deadlines.remove(ticket);
    for (const tag of ticket.tags) {
      const tagged = this.byTag.get(tag);
      if (tagged?.delete(ticket) && tagged.size === 0) this.byTag.delete(tag);
    }
  }
}
