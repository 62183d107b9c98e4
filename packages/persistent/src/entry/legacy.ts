// The entries of persistent-memoize 0.0.3, which a host may be able to read.
import type { Args } from '@memokit/core';
import type { Body, Store } from '../stores/store';
import type { Names } from './location';

/** A call, and the key of its entry in today's format. */
export interface LegacyCall {
  readonly key: string;
  readonly args: Args;
}

/** Where one function's old entries are. */
export interface LegacyPlace {
  readonly store: Store;
  readonly storeTimeout: number;
  readonly names: Names;
  readonly namespace: { readonly prefix: string };
  /** The application's name and version, where the user has given them. */
  readonly given: { readonly name: string | undefined; readonly version: string | null | undefined };
  readonly reading: { get(key: string): Promise<Body | undefined>; exists(key: string): Promise<boolean> };
}

export interface Legacy {
  read(call: LegacyCall): Promise<{ createdAt: number; value: unknown } | undefined>;
  /** Old entries stay in place, so a mark must keep one that is invalidated, or all, from coming back. */
  retire(call?: LegacyCall): Promise<void>;
  isRetired(call: LegacyCall): Promise<boolean>;
}
