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

// For the command, which opens a store without the program that has filled it.
export { Encoding, PAYLOAD } from './entry/codec';
export { isHint, type Header } from './entry/entry-format';
export { EntryReader } from './entry/entry-reader';
export { decodeArguments } from './entry/kept-arguments';
export { createNamespace, isEntryKey, nameIn, segmentOf, type Location, type Names } from './entry/location';
export { Reading, unlessDamaged } from './entry/reading';
export { messageOf } from './faults/errors';
export { within } from './faults/within';
export { createBackend, enabled } from './init-memoize';
export { MemberTracking } from './members/member-tracking';
export { callsIn, namesInTag, ownTagsIn } from './members/reference';
export type { Change } from './members/verifier';
export { openFiles } from './node/dependencies/project-files';
export { defaultName } from './node/naming/project';
export { aRoot, findRoot } from './node/naming/root';
export { nodeHost } from './node/node-host';
export { createSettings } from './settings';
export { defaultFolder } from './stores/files/file-store';
export { placeOf } from './stores/places';
