import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { expireCaller, invalidateEverywhere, needStorage } from '@memokit/group';
import { createInitMemoize, type FullHost } from '../init-memoize';
import { MemberTracking } from '../members/member-tracking';
import { fileStore } from '../stores/files/file-store';
import { asStore } from './blob-store';
import { nodeBytes } from './buffers';
import { openLegacy } from './carry-over';
import { watchSource } from './code/source-watch';
import { runAsOutsider } from './dependencies/outsiders';
import { openFiles } from './dependencies/project-files';
import { findApplication } from './naming/application';
import { currentPlace } from './naming/current-place';
import { aRoot } from './naming/root';
import { isNodeStream, nodeStreamOf, sourceOfNodeStream } from './node-streams';
import { currentProcess, hasEnded } from './processes';
import { FileSpool } from './spool';
import { warn } from './warn';

export const nodeHost: FullHost = {
  bytes: nodeBytes,
  defaultStore: fileStore,
  boundAdvice: 'fileStore(folder, { maxTotalBytes })',
  warn,
  sleep: (ms) => sleep(ms),
  rules: { root: aRoot },
  findApplication,
  currentPlace,
  adaptBlobStore: asStore,
  openLegacy,
  trackMember: (member) => new MemberTracking(member, openFiles(member.settings.root)),
  watchSource,
  groups: {
    followAwaits: () => needStorage('A persisted function', AsyncLocalStorage),
    expireCaller,
    invalidate: invalidateEverywhere,
    callOutside: runAsOutsider,
  },
  processes: { current: currentProcess, hasEnded },
  streams: {
    isStream: isNodeStream,
    sourceOf: sourceOfNodeStream,
    streamOf: nodeStreamOf,
    createSpool: () => new FileSpool(),
    webStreamClass: () => process.getBuiltinModule('node:stream/web').ReadableStream as typeof ReadableStream,
  },
};

/**
 * Chooses a store, and returns `persist(fn, name, options)`. A function that you give to `persist` keeps its results in
 * the store, so they survive a restart. `options` are the defaults for all these functions.
 *
 * Default store: files under `node_modules/.cache/memokit`, or memory once `memokit/testing` is imported.
 *
 * @example
 * const persist = initMemoize(fileStore('.cache'));
 * const square = persist((n: number) => n * n, 'square');
 * await square(4); // runs, and stores 16
 * await square(4); // does not run, not even after a restart
 */
export const initMemoize = /* @__PURE__ */ createInitMemoize(nodeHost);
