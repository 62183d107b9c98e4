import { atOnce, callEach, copying, hasMethods, isObject, shared } from '@memokit/core';

/** What has been pulled from one source so far. */
class Recording {
  readonly items: unknown[] = [];
  end: { value: unknown } | { error: unknown } | undefined;
  /** The pull of an async source that is under way. */
  pulling: Promise<void> | undefined;
  /** By cache, how to forget the entry that has this source. */
  readonly #forgetters = new Map<object, () => void>();

  constructor(
    /** Let go of at its end. */
    public iterator: Iterator<unknown> | AsyncIterator<unknown> | undefined,
  ) {}

  /** Has the entry that is being copied forgotten if the source fails, or at once if it has. */
  noteOrigin(): void {
    const { origin } = copying();
    if (origin && !this.end) this.#forgetters.set(origin.cache, origin.forget);
    else if (origin && 'error' in this.end!) origin.forget();
  }

  add({ done, value }: IteratorResult<unknown>): void {
    if (done) this.finish({ value });
    else this.items.push(value);
  }

  finish(end: Recording['end'] & {}): void {
    const forgetters = [...this.#forgetters.values()];
    this.end ??= end;
    this.iterator = undefined;
    this.#forgetters.clear();
    if ('error' in end) callEach(forgetters);
  }

  /** What the source returned, or else its error is thrown. */
  outcome(): unknown {
    if ('error' in this.end!) throw this.end.error;
    return this.end!.value;
  }
}

/** What a source gives next may depend on what it is sent, and all readers share one source. */
function refuseSent(sent: unknown): void {
  if (sent !== undefined) throw new TypeError('replay: next() takes no value, as all readers share one source');
}

function* read(recording: Recording): Generator<unknown, unknown> {
  for (let i = 0; ; i++) {
    if (i === recording.items.length && !recording.end) {
      try {
        recording.add(
          atOnce(
            'replay: next() of an iterator without Symbol.asyncIterator',
            recording.iterator!.next(),
          ) as IteratorResult<unknown>,
        );
      } catch (error) {
        recording.finish({ error });
      }
    }
    if (i === recording.items.length) return recording.outcome();
    refuseSent(yield recording.items[i]);
  }
}

async function pull(recording: Recording): Promise<void> {
  try {
    recording.add(await recording.iterator!.next());
  } catch (error) {
    recording.finish({ error });
  }
}

async function* readAsync(recording: Recording): AsyncGenerator<unknown, unknown> {
  for (let i = 0; ; i++) {
    while (i === recording.items.length && !recording.end) {
      await (recording.pulling ??= pull(recording).finally(() => (recording.pulling = undefined)));
    }
    if (i === recording.items.length) return recording.outcome();
    refuseSent(yield recording.items[i]);
  }
}

function iteratorOf(source: AsyncIterable<unknown>): AsyncIterator<unknown> {
  // A Node stream that fails before its first read ends the process unless someone listens, and no caller has it to
  // do so. Its iterator still gives readers the error.
  if (hasMethods(source, 'pipe', 'on')) (source as NodeJS.ReadableStream).on('error', () => {});
  return source[Symbol.asyncIterator]();
}

let recordings: WeakMap<object, Recording> | undefined;

/**
 * For the `copy` option: gives each caller of a sync or async iterator all of its items. The source is pulled once,
 * and only as far as someone has asked. One that fails is forgotten. Any other value is given as it is.
 */
export function replay<T extends AsyncIterator<unknown> | Iterator<unknown>>(source: T): T;
export function replay<T>(source: AsyncIterable<T>): AsyncGenerator<T>;
export function replay<T>(source: T): T;
export function replay(source: unknown): unknown {
  if (!isObject(source)) return source;
  const isAsync = Symbol.asyncIterator in source;
  if (!isAsync && !hasMethods(source, 'next')) return source;
  recordings ??= shared('recordings.1', () => new WeakMap<object, Recording>());
  let recording = recordings.get(source);
  if (!recording) {
    const iterator = isAsync ? iteratorOf(source as AsyncIterable<unknown>) : (source as Iterator<unknown>);
    recordings.set(source, (recording = new Recording(iterator)));
  }
  recording.noteOrigin();
  return isAsync ? readAsync(recording) : read(recording);
}
