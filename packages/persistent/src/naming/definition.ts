// Tells two different functions from one function whose module was loaded twice: by a hot reload, by a test runner, or
// as copies in a bundle. If that is unclear, the two count as the same function, so that no warning is false.

/** Where in a source file a function was persisted. */
export interface Place {
  readonly file: string;
  readonly fileHash: string | undefined;
  readonly position: string;
}

export interface Definition {
  readonly code: string;
  /** The same object for all that is persisted in one stretch of synchronous code. */
  readonly turn: object;
  readonly place: Place | undefined;
}

let turn: object | undefined;

function currentTurn(): object {
  // Not `queueMicrotask`, which fake timers replace.
  if (!turn) void Promise.resolve().then(() => (turn = undefined));
  return (turn ??= {});
}

/** The function's source, without the names that differ between copies: minified ones, and a bundler's own. */
const codeOf = (fn: object) =>
  Function.prototype.toString.call(fn).replace(/(?<![\w$'"`])(?:[a-z_$][\w$]?|__[\w$]+)(?![\w$'"`])/gi, '_');

/** Describes a function that is being persisted now. */
export function describeDefinition(fn: object, place: Place | undefined): Definition {
  return { code: codeOf(fn), turn: currentTurn(), place };
}

/** An edit can move a line, so two positions in one file count only if the file has not changed. */
function areTwoPlaces(a: Place, b: Place): boolean {
  return a.file !== b.file || (!!a.fileHash && a.fileHash === b.fileHash && a.position !== b.position);
}

export function areDifferent(a: Definition, b: Definition): boolean {
  // No edit comes in the middle of a turn. Equal code from one file is then two closures, as from a loop or a factory.
  if (a.turn === b.turn) return a.code !== b.code || (!!a.place && a.place.file === b.place?.file);
  return a.code !== b.code && !!a.place && !!b.place && areTwoPlaces(a.place, b.place);
}
