// Numbers, times and values as a person reads them.
import { inspect } from 'node:util';

const SIZE_UNITS = ['B', 'kB', 'MB', 'GB', 'TB'];
const TIME_UNITS = Object.entries({ d: 864e5, h: 36e5, min: 6e4, s: 1000 });

export function formatSize(bytes: number): string {
  const power = Math.min(Math.floor(Math.log10(bytes || 1) / 3), SIZE_UNITS.length - 1);
  return `${(bytes / 1000 ** power).toFixed(power === 0 ? 0 : 1)} ${SIZE_UNITS[power]}`;
}

export function formatDuration(ms: number): string {
  const [unit, length] = TIME_UNITS.find(([, length]) => Math.abs(ms) >= 2 * length) ?? ['s', 1000];
  return `${Math.trunc(ms / length)} ${unit}`;
}

/** `null` for a time that never comes. */
export const isoTime = (time: number): string | null => new Date(time).toJSON();

export function formatTime(iso: string): string {
  const age = Date.now() - Date.parse(iso);
  return `${iso} (${age >= 0 ? `${formatDuration(age)} ago` : `in ${formatDuration(-age)}`})`;
}

export const countEntries = (count: number): string =>
  `${count.toLocaleString('en')} ${count === 1 ? 'entry' : 'entries'}`;

/** Node's own limits cut long lists and strings short. */
export const formatValue = (value: unknown): string => inspect(value, { depth: Infinity });

export const formatWhole = (value: unknown): string =>
  inspect(value, {
    depth: Infinity,
    maxArrayLength: null,
    maxStringLength: null,
    breakLength: Infinity,
    compact: true,
  });
