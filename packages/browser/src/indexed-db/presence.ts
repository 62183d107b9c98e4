// Tells whether a lock's holder is gone. A tab or worker holds a Web Lock while it has any run, and the browser frees
// that when the page ends. It holds none in between, as a Web Lock keeps a page out of the back/forward cache.
import { ignore } from '@memokit/persistent';

const owners = new Set<string>();
let presence: Promise<string | undefined> | undefined;
let end = ignore;

/**
 * Gives the name of a Web Lock that is held until `owner` leaves, or nothing where Web Locks are missing or denied.
 * No name is held a second time, so one that is found free stays free.
 */
export function enter(owner: string): Promise<string | undefined> {
  owners.add(owner);
  return (presence ??= hold(`memokit ${owner} ${Math.random()}`, new Promise((resolve) => (end = resolve))));
}

export function leave(owner: string): void {
  if (!owners.delete(owner) || owners.size > 0) return;
  presence = undefined;
  end();
}

const hold = (name: string, until: Promise<void>) =>
  new Promise<string>((resolve, reject) => {
    navigator.locks.request(name, () => (resolve(name), until)).catch(reject);
  }).catch(() => undefined);

/** It asks in shared mode, so that two who ask at once do not take each other for the holder. */
export async function isGone(name: string): Promise<boolean> {
  try {
    return await navigator.locks.request(name, { mode: 'shared', ifAvailable: true }, (lock) => lock !== null);
  } catch {
    return false;
  }
}
