import { copying, hasMethods, isObject, shared, type Copied } from '@memokit/core';
import { ClosingCache } from './closing-cache';
import { asyncGeneratorOn, generatorOn, webStreamOn, type Lend } from './readers';
import { bodyFeedOf, hasStreamedBody, isResponse, readAhead, responseOn } from './response';
import { isWebStream, feedOf } from './feed';
import { FOR_EVER, ignore, Tape } from './tape';

/**
 * For the `copy` option: lets every caller read the whole of a result that can be read only once, such as a `Response`,
 * a stream or a generator. Any other value is returned as it is.
 *
 * The original is read once. It is forgotten if it fails, and closed when no entry or reader needs it any more.
 *
 * @example
 * const get = memoizeAsync((url: string) => fetch(url), { copy: replay });
 * await (await get('/motd')).text(); // runs
 * await (await get('/motd')).text(); // cached, and the body can be read again
 */
export function replay<T extends AsyncIterator<unknown> | Iterator<unknown>>(source: T): T;
export function replay<T extends AsyncIterable<unknown> & { getReader(): unknown }>(
  source: T,
): T & AsyncGenerator<T extends AsyncIterable<infer Item> ? Item : never>;
export function replay<T>(source: AsyncIterable<T>): AsyncGenerator<T>;
export function replay<T>(source: T): T;
export function replay(value: unknown): unknown {
  if (!isObject(value)) return value;
  const copied = copying().current;
  const tape = tapeOf(value);
  const closer = copied && closerOf(copied);
  closer?.note(copied!, tape);
  if (!tape) return isResponse(value) ? value.clone() : value;
  // Outside `copy`, the program has the source itself, and may replay it again at any time.
  if (!closer) tape.hold(FOR_EVER);
  const lend: Lend = closer && !copied!.isUnused ? closer.lenderOf(tape) : (create) => create(ignore);
  if (isResponse(value)) return responseOn(tape, value, lend);
  if (isWebStream(value)) return lend((leave) => webStreamOn(tape, leave, value));
  return lend((leave) => (Symbol.asyncIterator in value ? asyncGeneratorOn(tape, leave) : generatorOn(tape, leave)));
}

const closerOf = ({ copier }: Copied) => copier.closerBy((cache) => new ClosingCache(cache, copier)) as ClosingCache;

let tapes: WeakMap<object, Tape> | undefined;

/** Nothing, for a value that reading does not use up. */
function tapeOf(value: object): Tape | undefined {
  tapes ??= shared('tapes.1', () => new WeakMap<object, Tape>());
  const tape = tapes.get(value) ?? createTape(value);
  if (tape) tapes.set(value, tape);
  return tape;
}

function createTape(value: object): Tape | undefined {
  if (isResponse(value)) {
    if (!hasStreamedBody(value)) return undefined;
    const tape = new Tape(bodyFeedOf(value));
    readAhead(tape, value).catch(ignore);
    return tape;
  }
  const isSource = isWebStream(value) || Symbol.asyncIterator in value || hasMethods(value, 'next');
  return isSource ? new Tape(feedOf(value)) : undefined;
}
