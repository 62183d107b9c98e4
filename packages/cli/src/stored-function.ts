// From the keys of a store back to the names of functions. A key leaves out a `null` version and shortens a long name.
import { defaultName, isEntryKey, nameIn, nodeHost, segmentOf, type Names } from '@memokit/persistent';
import type { Request } from './request';

export const ALL_KEYS = 'memokit/';

/** One version of one function. */
export interface StoredFunction {
  readonly prefix: string;
  /** A name that was shortened, and that nobody has given whole, stands here as it does in the key. */
  readonly names: Names;
}

/** The prefix of an entry's function. Nothing for a record, a lock, or a key that is not memokit's. */
export function prefixOfEntry(key: string): string | undefined {
  return isEntryKey(key) ? /^memokit\/([^/~][^/]*\/){2,4}(?=[^/]+$)/.exec(key)?.[0] : undefined;
}

const segmentFor = (name: string) => segmentOf(nodeHost.bytes.hash, name);

const LIKE_A_VERSION = /^(latest$|v?\d+([.-]|$)|code-[0-9a-f]{20}|(?=.*\d)[0-9a-f]{7,}($|~))/;

/** Three segments lack one of the two versions, and the key does not tell which. The likelier reading comes first. */
function readingsOf(segments: string[]): Names[] {
  const [application, second, third, fourth] = segments as [string, string, string?, string?];
  if (!third) return [[application, null, second, null]];
  if (fourth) return [[application, second, third, fourth]];
  const both: Names[] = [
    [application, null, second, third],
    [application, second, third, null],
  ];
  const likely = both.filter(([, , name]) => !LIKE_A_VERSION.test(name));
  return likely.length > 0 ? likely : both;
}

const segmentsOf = (prefix: string) => prefix.split('/').slice(1, -1);

function nameFor(segment: string): string {
  return nameIn(segment) ?? (segmentFor(defaultName()) === segment ? defaultName() : segment);
}

/** The function under a prefix, if it has the names that are asked for. A shortened name matches in either form. */
export function functionAt(prefix: string, wanted: Partial<Request> = {}): StoredFunction | undefined {
  const given = [wanted.app, wanted.appVersion, wanted.name, wanted.functionVersion];
  const fits = (segment: string | null, name: string | undefined) =>
    name === undefined || segment === segmentFor(name) || (segment === name && nameIn(segment) === undefined);
  const reading = readingsOf(segmentsOf(prefix)).find((it) => it.every((segment, i) => fits(segment, given[i])));
  const names = reading?.map((segment, i) => segment && (given[i] ?? nameFor(segment)));
  return names && { prefix, names: names as unknown as Names };
}

/** The name from which the start of a key was made, if that can be told. An application's tags are found by it. */
export function wholeApplicationOf(key: string, given: string | undefined): string | undefined {
  const segment = segmentsOf(key)[0]!;
  return [given, nameFor(segment)].find((name) => name !== undefined && segmentFor(name) === segment);
}

export const describeNames = ([application, applicationVersion, name, version]: Names) => ({
  application,
  applicationVersion,
  function: name,
  version,
});

const withVersion = (name: string, version: string | null) => (version === null ? name : `${name} ${version}`);

/** Such as `getPrice latest, of shop 1.4.0`. */
export const labelOf = ([application, applicationVersion, name, version]: Names): string =>
  `${withVersion(name, version)}, of ${withVersion(application, applicationVersion)}`;
