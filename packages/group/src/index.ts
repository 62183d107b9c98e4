export { createGroup, type Group, type GroupOptions, type Input } from './group';

// For the persistent layer, which reaches the graph only through these.
export { announce } from './audience';
export { currentFrame, inFrame, needStorage, type Frame } from './context';
export type { Audience, Origin } from './graph';
export { frameForRead } from './lost-reads';
export { audiencesOf, invalidateEverywhere, invalidateQuietly, type TagScope, type TagStore } from './scope';
export { expireCaller, followsAwaits, nameOfApart, runApart } from './stored/callers';
export { readFile, type FileRead, type FileState } from './stored/files';
export type { Read, Reads } from './stored/reads';
export type { Referable } from './stored/references';
export { rootOf, whenEnded } from './stored/roots';
export { originFor, Recorder } from './stored/recorder';
export { momentNow } from './stored/sequence';
export { folderClock, workingFolder } from './stored/working-folder';
export { WeakList } from './weak-list';
export { Tags, textOfTag, userTag, WHOLE_GROUP } from './tags';
export { isCycleError } from './cycles';
