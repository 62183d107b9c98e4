export { inspect } from './inspect';
export { onRun } from './on-run';
export type { RunEvent, RunReason } from '@memokit/core';
export type { InspectOptions, Report } from './types';
