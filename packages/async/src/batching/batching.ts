// What the other layers tell `batched`. `batched` imports none of those layers, so they communicate through shared
// state.
import { shared } from '@memokit/core';

/** One batch's place in the graph of the groups. */
export interface BatchReads {
  /** Makes the computation under way, if there is one, depend on what the batch will read. */
  addCaller(): void;
  run<T>(load: () => Promise<T>): Promise<T>;
}

/**
 * Calls that were made together but reach the batched function at different times, as when each first reads a store.
 */
export interface Cohort {
  /** Resolves once each call has reached the batched function, or is not expected to reach it soon. */
  arrived(): Promise<void>;
}

interface Batching {
  /** Set once a group exists. It returns nothing outside a member of a group. */
  followReads: (() => BatchReads | undefined) | undefined;
  /** Set once a request scope exists. */
  scopes: { getStore(): unknown } | undefined;
  /** Set while a persisted function is on the stack. */
  cohort: Cohort | undefined;
}

let state: Batching | undefined;

export const batching = (): Batching =>
  (state ??= shared<Batching>('batching.1', () => ({ followReads: undefined, scopes: undefined, cohort: undefined })));
