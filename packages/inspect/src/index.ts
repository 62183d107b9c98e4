export { inspect } from './inspect';
export type { InspectOptions, Report } from './types';
