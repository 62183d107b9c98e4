export { createGroup, type Group, type GroupOptions, type Input } from '@memokit/group';
