import { settingsOf, type KeyvClient } from './client';
import { isEmitter, type EmittedErrors } from './emitted-errors';

/**
 * Keyv 5 drops what its adapter throws on a read, unless `throwOnErrors` is set. This view of the instance has it set,
 * and the application's own reads stay as they are.
 */
function throwingViewOf(keyv: KeyvClient): KeyvClient {
  const isVersion5 = 'opts' in keyv && 'throwOnErrors' in keyv;
  return isVersion5 ? Object.create(keyv, { throwOnErrors: { value: true } }) : keyv;
}

/**
 * Gives a `get` that rejects if the read fails. Keyv's own gives `undefined`, and a tag's record that is taken for
 * missing is replaced, which outdates every entry with that tag.
 */
export function readerOf(keyv: KeyvClient, emitted: EmittedErrors): (key: string) => Promise<unknown> {
  const view = throwingViewOf(keyv);
  // Before Keyv 6, only an adapter emits a read's error. Listening for nothing would add a tenth to a hit on a Map.
  if ('opts' in keyv && !isEmitter(settingsOf(keyv).adapter)) return (key) => view.get(key);

  const tryRead = (key: string) => emitted.during(() => view.get(key));
  const isInDoubt = ({ result, errors }: { result: unknown; errors: unknown[] }) =>
    result === undefined && errors.length > 0;

  return async (key) => {
    let read = await tryRead(key);
    // The error may have been another request's.
    if (isInDoubt(read)) read = await tryRead(key);
    if (isInDoubt(read)) throw read.errors.at(-1);
    return read.result;
  };
}
