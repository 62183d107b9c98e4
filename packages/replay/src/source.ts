import { hasMethods } from '@memokit/core';

/** Something that gives its items once, whatever its kind. */
export interface Source {
  next(): IteratorResult<unknown> | Promise<IteratorResult<unknown>>;
  /** Frees what it holds, such as a connection. */
  close(): unknown;
  /** A stream can fail while nobody is reading it. */
  onFailure?(listener: (error: unknown) => void): void;
}

export interface NodeStream extends AsyncIterable<unknown> {
  on(event: 'error', listener: (error: unknown) => void): unknown;
  destroy?(): unknown;
}

export const isWebStream = (value: unknown): value is ReadableStream => hasMethods(value, 'getReader', 'tee');

export const isNodeStream = (value: unknown): value is NodeStream => hasMethods(value, 'pipe', 'on');

export function sourceOf(value: object): Source {
  if (isWebStream(value)) return webStreamSource(value);
  if (isNodeStream(value)) return nodeStreamSource(value);
  if (Symbol.asyncIterator in value) return asyncIterableSource(value as AsyncIterable<unknown>);
  const iterator = value as Iterator<unknown>;
  return { next: () => iterator.next(), close: () => iterator.return?.() };
}

function webStreamSource(stream: ReadableStream): Source {
  const reader = stream.getReader();
  return {
    next: () => reader.read() as Promise<IteratorResult<unknown>>,
    close: () => reader.cancel(),
    onFailure: (listener) => void reader.closed.catch(listener),
  };
}

function nodeStreamSource(stream: NodeStream): Source {
  const source = asyncIterableSource(stream);
  return {
    next: source.next,
    // The iterator's `return` would wait for a read that is under way, and does nothing before the first.
    close: () => (stream.destroy ? stream.destroy() : source.close()),
    onFailure: (listener) => void stream.on('error', listener),
  };
}

function asyncIterableSource(iterable: AsyncIterable<unknown> & Partial<AsyncDisposable>): Source {
  const iterator = iterable[Symbol.asyncIterator]();
  let hasStarted = false;
  return {
    next() {
      hasStarted = true;
      return iterator.next();
    },
    async close() {
      await iterator.return?.();
      // A cursor's iterator is often a generator, which runs no `finally` unless it has started.
      if (!hasStarted) await iterable[Symbol.asyncDispose]?.();
    },
  };
}
