import { hasMethods } from '@memokit/core';

/** One way to read and close a source, whether that is an iterator, a cursor or a stream. */
export interface Feed {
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

export function feedOf(value: object): Feed {
  if (isWebStream(value)) return webStreamFeed(value);
  if (isNodeStream(value)) return nodeStreamFeed(value);
  if (Symbol.asyncIterator in value) return asyncIterableFeed(value as AsyncIterable<unknown>);
  const iterator = value as Iterator<unknown>;
  return { next: () => iterator.next(), close: () => iterator.return?.() };
}

function webStreamFeed(stream: ReadableStream): Feed {
  const reader = stream.getReader();
  return {
    next: () => reader.read() as Promise<IteratorResult<unknown>>,
    close: () => reader.cancel(),
    onFailure: (listener) => void reader.closed.catch(listener),
  };
}

function nodeStreamFeed(stream: NodeStream): Feed {
  const feed = asyncIterableFeed(stream);
  return {
    next: feed.next,
    // The iterator's `return` would wait for a read that is under way, and does nothing before the first.
    close: () => (stream.destroy ? stream.destroy() : feed.close()),
    onFailure: (listener) => void stream.on('error', listener),
  };
}

function asyncIterableFeed(iterable: AsyncIterable<unknown> & Partial<AsyncDisposable>): Feed {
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
