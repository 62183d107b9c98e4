// These run on any host.
export type { Bytes, Hash } from './entry/bytes';
export type { Codec } from './entry/codec';
export { plainBytes } from './entry/plain-bytes';
export { codeOf, failure, ignore } from './faults/errors';
export type { Host } from './host';
export { createInitMemoize, type InitMemoize } from './init-memoize';
export { aName, aStore } from './settings';
export { chunksOf, isWhole, wholeOf } from './stores/bodies';
export { isUnder } from './stores/memory-locks';
export { memoryStore } from './stores/memory-store';
export { atPlace } from './stores/places';
export { LOG_HEAD_BYTES, longerLog, partOfLog } from './stores/store';
export type { BlobStore, Body, Claim, Listed, Locks, LogPart, Logs, Store } from './stores/store';
export { testStore } from './stores/test-store';
export type {
  InitOptions,
  Persist,
  Persisted,
  PersistentControls,
  PersistentStats,
  PersistOptions,
  TagControl,
} from './types';

// These need Node.
export { asStore } from './node/blob-store';
export { asBuffer, collect } from './node/buffers';
export { codeVersion } from './node/code/code-version';
export { dependsOnFile, type DependsOnFileOptions } from './node/dependencies/depends-on-file';
export { invalidateFile } from './node/dependencies/invalidate-file';
export { hexOf } from './node/hash';
export { indexedStore } from './node/indexed-store';
export { initMemoize } from './node/node-host';
export { chunksOfOld } from './node/node-streams';
export { fileStore, type FileStoreOptions } from './stores/files/file-store';
