export { inspect, type InspectOptions, type Report } from '@memokit/inspect';
