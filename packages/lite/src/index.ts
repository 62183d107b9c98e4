export { memoize, memoizeLru, memoizeWeak, type LiteMemoized } from './presets';
