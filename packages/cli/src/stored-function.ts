// From the keys of a store back to the names of functions. A key leaves out a `null` version and shortens a long name.
import { defaultName, isEntryKey, nameIn, nodeHost, segmentOf, type Names } from '@memokit/persistent';
import { NO_VERSION, type Request } from './request';
import { namespaceOf } from './stand-ins';

export const ALL_KEYS = 'memokit/';

/** One version of one function. */
export interface StoredFunction {
  readonly prefix: string;
  /** A name that was shortened, and that nobody has given whole, stands here as it does in the key. */
  readonly names: Names;
  /** The names of another function that would have the same keys, unless that function is ruled out. */
  readonly rival?: Names | undefined;
}

/** An entry's digest, and a guess at the key text of its call. A right guess proves the names of the function. */
export interface Sample {
  readonly digest: string;
  readonly keyText: string;
}

/** The prefix of an entry's function. Nothing for a record, a lock, or a key that is not memokit's. */
export function prefixOfEntry(key: string): string | undefined {
  return isEntryKey(key) ? /^memokit\/([^/~][^/]*\/){2,4}(?=[^/]+$)/.exec(key)?.[0] : undefined;
}

const segmentFor = (name: string) => segmentOf(nodeHost.bytes.hash, name);

/** The default version, a release such as `1.4.0`, or a hash. Such a segment is not taken for a function's name. */
const SURELY_A_VERSION = /^(latest$|v?\d+\.\d|code-[0-9a-f]{20}|(?=.*\d)[0-9a-f]{7,}($|~))/;
/** Such as `2` or `v2`. A function can have such a name too, so this only tells which reading is likelier. */
const LIKE_A_VERSION = /^v?\d+(-|$)/;

/** Three segments lack one of the two versions, and the key does not tell which. The likelier reading comes first. */
function readingsOf(segments: string[]): Names[] {
  const [application, second, third, fourth] = segments as [string, string, string?, string?];
  if (!third) return [[application, null, second, null]];
  if (fourth) return [[application, second, third, fourth]];
  const both: Names[] = [
    [application, null, second, third],
    [application, second, third, null],
  ];
  return LIKE_A_VERSION.test(second) && !LIKE_A_VERSION.test(third) ? both.reverse() : both;
}

const segmentsOf = (prefix: string) => prefix.split('/').slice(1, -1);

function nameFor(segment: string): string {
  return nameIn(segment) ?? (segmentFor(defaultName()) === segment ? defaultName() : segment);
}

export const hasTwoReadings = (prefix: string): boolean => readingsOf(segmentsOf(prefix)).length > 1;

/** Whether a segment is the one that is asked for. A shortened name matches in either form. */
function fits(segment: string | null, name: string | null | undefined): boolean {
  if (name === undefined) return true;
  if (name === null || segment === null) return segment === name;
  return segment === segmentFor(name) || (segment === name && nameIn(segment) === undefined);
}

/**
 * The function under a prefix, if it can have the names that are asked for. Between two readings a digest decides,
 * or else a name that is given with a version, or else a segment that is surely a version.
 */
export function functionAt(
  prefix: string,
  wanted: Partial<Request> = {},
  samples: readonly Sample[] = [],
): StoredFunction | undefined {
  const given = [wanted.app, wanted.appVersion, wanted.name, wanted.functionVersion];
  const wholeName = (segment: string) => given.find((name) => name && segmentFor(name) === segment) ?? nameFor(segment);
  const readings = readingsOf(segmentsOf(prefix)).map((segments) => ({
    names: segments.map((segment) => segment && wholeName(segment)) as unknown as Names,
    isWanted: segments.every((segment, i) => fits(segment, given[i])),
    isPlausible: !SURELY_A_VERSION.test(segments[2]),
  }));
  const isSpelledOut = wanted.name !== undefined && (given[1] !== undefined || given[3] !== undefined);
  const proven = readings.filter(({ names }) => samples.some((sample) => proves(sample, names)));
  const spelledOut = readings.filter(({ isWanted }) => isSpelledOut && isWanted);
  const plausible = readings.filter(({ isPlausible }) => isPlausible);
  const possible = [proven, spelledOut, plausible].find((some) => some.length > 0) ?? readings;

  const found = possible.find(({ isWanted }) => isWanted);
  // If both are proven, both functions write here, and the `clear` of either would remove all entries too.
  const rival = possible === proven ? undefined : possible.find((reading) => reading !== found);
  return found && { prefix, names: found.names, rival: rival?.names };
}

const proves = ({ digest, keyText }: Sample, names: Names) => namespaceOf(names).locate(keyText).digest === digest;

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

const shellWord = (text: string) => (/^[\w.@/-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`);

/** The words that choose these names and no others. */
function wordsFor([, applicationVersion, name, version]: Names): string {
  const versions = ['--app-version', applicationVersion ?? NO_VERSION, '--function-version', version ?? NO_VERSION];
  return [name, ...versions].map(shellWord).join(' ');
}

/** The lines of a list in an error message. */
export const choices = (lines: Iterable<string>): string =>
  Array.from(new Set(lines), (line) => `\n  ${line}`)
    .sort()
    .join('');

/** Throws unless it is known whose entries these are. */
export function needOneReading(versions: readonly StoredFunction[]): void {
  const readings = versions.flatMap(({ names, rival }) => (rival ? [names, rival] : []));
  if (readings.length === 0) return;
  const problem = 'A version is null, so the keys do not tell the name of the function from a version.';
  throw new Error(`${problem} Choose one of these:${choices(readings.map(wordsFor))}`);
}
