import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

setFlagsFromString('--expose-gc');
const gc = runInNewContext('gc');

/** A WeakRef holds its target until the turn ends, and finalizers run in a turn of their own. */
export async function collectGarbage() {
  for (let i = 0; i < 3; i++) {
    await setImmediate();
    gc();
  }
}

export async function survivors(refs) {
  await collectGarbage();
  return refs.filter((ref) => ref.deref() !== undefined).length;
}

/** The bytes by which the heap grew across `run`. What is measured must be used afterwards, to stay alive. */
export async function heapGrowth(run) {
  await collectGarbage();
  const before = process.memoryUsage().heapUsed;
  await run();
  await collectGarbage();
  return process.memoryUsage().heapUsed - before;
}

/** A new object, and a WeakRef to it in `refs`. */
export function tracked(refs, object = {}) {
  refs.push(new WeakRef(object));
  return object;
}
