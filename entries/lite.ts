export { memoizeOne } from '@memokit/presets';
