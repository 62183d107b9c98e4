// What the other layers tell `batched`. It imports none of them, so they meet in shared state.
import { shared } from '@memokit/core';

/** One batch's place in the graph of the groups. */
export interface BatchReads {
  /** Makes the computation under way, if there is one, depend on what the batch will read. */
  addCaller(): void;
  run<T>(load: () => Promise<T>): Promise<T>;
}

/** Calls that were made together, and are held up on their way to the function. */
export interface Cohort {
  /** Resolves once each has reached the function, or will not soon. */
  arrived(): Promise<void>;
}

interface Batching {
  /** Once there is a group. It gives nothing outside a member. */
  followReads: (() => BatchReads | undefined) | undefined;
  /** Once there is a request scope. */
  scopes: { getStore(): unknown } | undefined;
  /** While a persisted function is on the stack. */
  cohort: Cohort | undefined;
}

let state: Batching | undefined;

export const batching = (): Batching =>
  (state ??= shared<Batching>('batching.1', () => ({ followReads: undefined, scopes: undefined, cohort: undefined })));
