import { isPlainObject } from '@memokit/keys';
import { ignore } from '../faults/errors';
import type { ChunkSource } from './chunk-source';

const ITERATOR_METHODS = ['constructor', 'next', 'return', 'throw'];

/**
 * Whether an object is an async iterable and little else, so that a generator can replace it. A page of results may be
 * iterable too, but a generator would lose the page's data. So an object with data counts only if it is an instance of
 * a class that has just the iterator methods.
 */
export function isBareIterable(result: object): result is AsyncIterable<unknown> {
  if (!(Symbol.asyncIterator in result)) return false;
  const isData = (value: unknown) => typeof value !== 'function' && !(value instanceof AbortController);
  if (!Object.values(result).some(isData)) return true;
  if (isPlainObject(result)) return false;
  for (
    let kind = Object.getPrototypeOf(result) as object;
    !isRoot(kind);
    kind = Object.getPrototypeOf(kind) as object
  ) {
    if (Object.getOwnPropertyNames(kind).some((name) => !ITERATOR_METHODS.includes(name))) return false;
  }
  return true;
}

const isRoot = (prototype: object) => Object.getPrototypeOf(prototype) === null;

export function sourceOfIterable(iterable: AsyncIterable<unknown>): ChunkSource {
  const iterator = iterable[Symbol.asyncIterator]();
  let isDone = false;
  return {
    shape: 'iterable',
    async next() {
      if (isDone) return;
      const { done, value } = await iterator.next();
      isDone = !!done;
      return done && value === undefined ? undefined : { value, isReturned: done };
    },
    cancel: () => void (async () => iterator.return?.())().catch(ignore),
  };
}

async function* generate(source: ChunkSource): AsyncGenerator<unknown, unknown> {
  let returned;
  try {
    for (let chunk; (chunk = await source.next());) {
      if (chunk.isReturned) returned = chunk.value;
      else yield chunk.value;
    }
    return returned;
  } finally {
    source.cancel();
  }
}

export function generatorOf(source: ChunkSource): AsyncGenerator<unknown, unknown> {
  const generator = generate(source);
  const finish = generator.return.bind(generator);
  // Cancel here, as `finally` is not enough: a generator skips it before the first chunk, and delays it while waiting.
  function leave(value: unknown) {
    source.cancel();
    return finish(value);
  }
  return Object.defineProperty(generator, 'return', { value: leave, writable: true, configurable: true });
}
