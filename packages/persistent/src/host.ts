// All that the layer needs of its runtime. Only `node/` and the file store import `node:` modules or use their globals.
import type { AnyFunction } from '@memokit/core';
import type { TagScope } from '@memokit/group';
import type { Bytes } from './entry/bytes';
import type { Place } from './naming/definition';
import type { BlobStore, Store } from './stores/store';
import type { HostStreams } from './streams/chunk-source';

/** The name and version of the application, with which every key begins. */
export interface Application {
  readonly name: string;
  readonly version: string | null;
}

/** What a host needs for persisted functions to be members of a group. */
export interface HostGroups {
  /** Turns on the tracking of reads after an `await`. */
  followAwaits(): void;
  /** Keeps the result of the member that is running, if there is one, from being served again. */
  expireCaller(): void;
  /** Invalidates a tag in a group, its twins, and all their stores. */
  invalidate(tag: string, group: TagScope): Promise<void>;
  /** Calls a persisted function that is in no group, so that `dependsOnFile` can refuse to work in it. */
  callOutside(name: string, fn: () => unknown): Promise<unknown>;
}

/** Lets a process take over the locks of a process that has ended, without waiting for their leases. */
export interface HostProcesses {
  /** Hexadecimal digits that stand for this process. */
  current(): string;
  /** True only if the process that has these digits has surely ended. */
  hasEnded(process: string): boolean;
}

/** A runtime. An option that needs a part which the host lacks is refused, with the reason. */
export interface Host {
  readonly bytes: Bytes;
  /** The store of an `initMemoize` that is given none. */
  defaultStore(): Store;
  /** How a user makes a store with a size limit, for the message about an option such as `max`. */
  readonly boundAdvice: string;
  warn(message: string): void;
  sleep(ms: number): Promise<unknown>;

  /** Fills in what the caller of `initMemoize` has left out. Without it, `name` is required and `version` is `null`. */
  findApplication?(given: Partial<Application>, initMemoize: AnyFunction): Application;
  /** Where in the source a function is being persisted. Without it, fewer duplicate names are noticed. */
  currentPlace?(): Place | undefined;
  /** Makes a `Store` of a blob store. */
  adaptBlobStore?(blobs: BlobStore, index: Store | BlobStore | undefined): Store;
  readonly groups?: HostGroups;
  readonly processes?: HostProcesses;
  /** Without it, a stored Node stream comes back as a web stream, and chunks wait for a slow reader in memory. */
  readonly streams?: HostStreams;
}
