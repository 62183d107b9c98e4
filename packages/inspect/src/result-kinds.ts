import { isObject } from '@memokit/core';
import { classNameOf, isPlainObject, tagOf } from '@memokit/keys';

/** `otherSingleUse` is used up too, but has members that a replay of it would lack. */
export type ResultKind = 'reusable' | 'iterator' | 'nodeStream' | 'webStream' | 'response' | 'otherSingleUse';

const ITERATOR_METHODS = ['next', 'return', 'throw'];
const PLAIN_NODE_STREAMS = ['Readable', 'ReadStream', 'PassThrough', 'Transform'];

export const isSingleUse = (kind: ResultKind): boolean => kind !== 'reusable';

/** Tells whether reading a result uses it up, without reading it. */
export function kindOf(value: unknown): ResultKind {
  try {
    return isObject(value) ? kindOfObject(value) : 'reusable';
  } catch {
    // Such as a revoked proxy.
    return 'reusable';
  }
}

function kindOfObject(value: object): ResultKind {
  if ('bodyUsed' in value && 'clone' in value) return 'status' in value ? 'response' : 'otherSingleUse';
  if (tagOf(value) === 'ReadableStream') return 'webStream';
  const isAsync = Symbol.asyncIterator in value;
  if (isAsync && 'pipe' in value)
    return PLAIN_NODE_STREAMS.includes(classNameOf(value)) ? 'nodeStream' : 'otherSingleUse';
  if (!('next' in value)) return isAsync && 'tee' in value ? 'otherSingleUse' : 'reusable';
  const isBare = isPlainObject(value) && Object.keys(value).every((name) => ITERATOR_METHODS.includes(name));
  if (isAsync || Symbol.iterator in value) {
    return isBare || /Generator|Iterator/.test(tagOf(value)) ? 'iterator' : 'otherSingleUse';
  }
  // Nothing tells whether such a `next` is async, which `replay` must know.
  const hasMethod = typeof Object.getOwnPropertyDescriptor(value, 'next')?.value === 'function';
  return isBare && hasMethod ? 'otherSingleUse' : 'reusable';
}
