// The folders and links that a path leads through. If one of them is swapped and then swapped back, the file at the end
// shows no trace, so each step must be checked.
import { lstatSync, readlinkSync, type Stats } from 'node:fs';
import { dirname, isAbsolute, join, parse, sep } from 'node:path';

/** Linux gives up after so many, and other systems sooner. */
const MOST_LINKS = 40;

interface Step {
  readonly path: string;
  readonly ino: number;
  readonly ctimeMs: number;
  readonly isLink: boolean;
}

export interface Way {
  readonly steps: readonly Step[];
  /** Where the path leads, without any link. */
  readonly end: string;
  /** The first thing on the way that is missing. */
  readonly gap?: string;
}

/** What is at each path, for work that meets the same folders many times at one moment. */
export type Sightings = Map<string, Stats | undefined>;

function sight(path: string, sightings?: Sightings): Stats | undefined {
  if (sightings?.has(path)) return sightings.get(path);
  let stats;
  try {
    stats = lstatSync(path, { throwIfNoEntry: false });
  } catch {
    // Out of reach, which the look at the file itself reports.
  }
  if (!stats?.isFile()) sightings?.set(path, stats);
  return stats;
}

function targetOf(link: string): string | undefined {
  try {
    return readlinkSync(link);
  } catch {
    return undefined;
  }
}

const namesIn = (path: string) => path.slice(parse(path).root.length).split(sep);

export function wayTo(path: string, sightings?: Sightings): Way {
  const steps: Step[] = [];
  const names = namesIn(path);
  let folder = parse(path).root;
  for (let name, links = 0; (name = names.shift()) !== undefined;) {
    if (name === '..') folder = dirname(folder);
    if (name === '..' || name === '.' || name === '') continue;
    const next = folder.endsWith(sep) ? folder + name : folder + sep + name;
    const stats = sight(next, sightings);
    if (!stats) return { steps, end: join(next, ...names), gap: next };
    const isLink = stats.isSymbolicLink();
    if (isLink || names.length > 0) steps.push({ path: next, ino: stats.ino, ctimeMs: stats.ctimeMs, isLink });
    const target = isLink && links++ < MOST_LINKS ? targetOf(next) : undefined;
    if (target === undefined) folder = next;
    else {
      if (isAbsolute(target)) folder = parse(target).root;
      names.unshift(...namesIn(target));
    }
  }
  return { steps, end: folder };
}

/** A write into a folder sets both of its times. A move of the folder sets only the change time. */
const hasStayed = ({ ino, ctimeMs, isLink }: Step, now: Stats | undefined) =>
  now?.ino === ino && (now.ctimeMs === ctimeMs || (!isLink && now.ctimeMs === now.mtimeMs));

/**
 * Whether nothing on a way was moved or replaced. Looks twice, as a write may so far have set only one of two times.
 */
export const isUndisturbed = ({ steps }: Way, sightings: Sightings): boolean =>
  steps.every((step) => hasStayed(step, sight(step.path, sightings)) || hasStayed(step, sight(step.path)));

/** The paths under which a watcher may know a file: the path of each link on the way, and the path without links. */
export function aliasesOf(path: string, sightings?: Sightings): string[] {
  const { steps, end } = wayTo(path, sightings);
  return [end, ...steps.filter(({ isLink }) => isLink).map((step) => step.path)];
}

/** The paths that an event may be about: the thing itself, and what it leads to if it is a link. */
export const meaningsOf = (path: string): string[] =>
  Array.from(new Set([join(wayTo(dirname(path)).end, parse(path).base), wayTo(path).end]));
