export { driveStore, type DriveOptions } from '@memokit/stores';
