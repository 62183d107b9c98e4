export { clearAll } from './clear-all';
