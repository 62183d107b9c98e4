// What a caller reads a tape through. Each reader calls `leave` when it stops, for whatever reason.
import { classWith } from './class-with';
import { ignore, type Tape } from './tape';

/** Makes a reader with `create`, and keeps the source open for that reader until it calls `leave`. */
export type Lend = <Reader extends object>(create: (leave: () => void) => Reader) => Reader;

/** What a source gives next may depend on what it is sent, and all readers share one source. */
function refuseSent(sent: unknown): void {
  if (sent !== undefined) throw new TypeError('replay: next() takes no value, as all readers share one source');
}

/** Moves a generator past a first, empty `yield`. Before that, `return` would not run its `finally`. */
function started<G extends Generator | AsyncGenerator>(generator: G): G {
  void generator.next();
  return generator;
}

function* read(tape: Tape, leave: () => void): Generator<unknown, unknown> {
  try {
    yield;
    for (let i = 0; tape.reach(i); i++) refuseSent(yield tape.items[i]);
    return tape.outcome();
  } finally {
    leave();
  }
}

export const generatorOn = (tape: Tape, leave: () => void): Generator => started(read(tape, leave));

export function asyncGeneratorOn(tape: Tape, leave: () => void, copyItem = (item: unknown) => item): AsyncGenerator {
  let isStopped = false;

  async function* readAsync(): AsyncGenerator {
    try {
      yield;
      for (let i = 0; i < tape.items.length || (await tape.reachAsync(i)); i++)
        refuseSent(yield copyItem(tape.items[i]));
      // If this reader's own leaving has closed the source, that is no failure.
      return isStopped ? undefined : tape.outcome();
    } finally {
      leave();
    }
  }

  // A generator runs `return` and `throw` only after a pending `next`, which on a silent source never ends.
  const reader = started(readAsync());
  for (const name of ['return', 'throw'] as const) {
    const stop = reader[name].bind(reader);
    reader[name] = (value: unknown) => {
      isStopped = true;
      leave();
      return stop(value);
    };
  }
  return reader;
}

/** A web stream of the tape's items. It also has the methods of an async generator, as every other async replay has. */
export function webStreamOn(tape: Tape, leave: () => void, source: ReadableStream): ReadableStream {
  // Jest's jsdom hides the global class.
  const Stream = globalThis.ReadableStream ?? classWith<typeof ReadableStream>('getReader', source);
  let index = 0;
  const stream = new Stream(
    {
      async pull(controller) {
        if (await tape.reachAsync(index)) return controller.enqueue(tape.items[index++]);
        tape.outcome();
        controller.close();
      },
      cancel: leave,
    },
    { highWaterMark: 0 },
  );
  // The generator is the same reader, so it must keep the stream from being collected.
  const items = asyncGeneratorOn(tape, () => void stream.cancel().catch(ignore));
  return Object.assign(stream, {
    next: items.next.bind(items),
    return: items.return.bind(items),
    throw: items.throw.bind(items),
  });
}

export function copyBytes(chunk: unknown): Uint8Array<ArrayBuffer> {
  if (!ArrayBuffer.isView(chunk)) throw new TypeError('replay: the body of a Response must give bytes');
  return new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength).slice();
}

/** A byte stream, as the body of a fetched `Response` is. Its reader may change or transfer the bytes. */
export function byteStreamOn(tape: Tape, leave: () => void, Stream: typeof ReadableStream): ReadableStream {
  let index = 0;
  return new Stream({
    type: 'bytes',
    async pull(controller) {
      while (await tape.reachAsync(index)) {
        const bytes = copyBytes(tape.items[index++]);
        // A byte stream refuses an empty chunk.
        if (bytes.length > 0) return controller.enqueue(bytes);
      }
      tape.outcome();
      controller.close();
      (controller.byobRequest as { respond(written: number): void } | null | undefined)?.respond(0);
    },
    cancel: leave,
  });
}
