import { isObject, type Args } from '@memokit/core';

/** Gives a function that returns the arguments for as long as they all live. */
export function holdWeakly(args: Args): () => Args | undefined {
  const parts = args.map((arg) => (isObject(arg) ? new WeakRef(arg) : arg));
  return () => {
    const live = parts.map((part) => (part instanceof WeakRef ? (part.deref() as unknown) : part));
    return live.every((arg, i) => arg !== undefined || parts[i] === undefined) ? live : undefined;
  };
}
