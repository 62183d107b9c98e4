export { inspect, onRun, type InspectOptions, type Report, type RunEvent, type RunReason } from '@memokit/inspect';
