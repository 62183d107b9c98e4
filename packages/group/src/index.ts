export { announce } from './audience';
export { context, currentFrame, needStorage, type Frame } from './context';
export {
  CLEAN,
  createNode,
  DIRTY,
  expireAt,
  invalidate,
  isNode,
  link,
  originOf,
  suspect,
  type Audience,
  type Link,
  type Node,
  type Origin,
  type Source,
} from './graph';
export { createGroup, type Group, type GroupOptions, type Input } from './group';
export { begin, end, readResult, restart, runIn, suspend } from './running';
export { audiencesOf, invalidateEverywhere, invalidateQuietly, twinsOf, type TagScope, type TagStore } from './scope';
export { isTag, Tags, userTag, WHOLE_GROUP, type Tag } from './tags';
