// Work that outlives its caller. Some hosts drop it, with its timers, when the caller's request has ended.
import { LONGEST_DELAY } from './timeout';

let isOnWorkerd: boolean | undefined;

/**
 * workerd drops a request's work when its client leaves. It also cancels, as hung, a request that waits for nothing
 * but a promise of its own which another request is to settle.
 */
export const isWorkerd = (): boolean =>
  (isOnWorkerd ??=
    (globalThis as { navigator?: { userAgent?: string } }).navigator?.userAgent === 'Cloudflare-Workers');

/** Keeps a timer until `promise` settles, so that workerd does not take the waiting request for hung. */
export function heldOpen<T>(promise: Promise<T>): Promise<T> {
  const timer = setTimeout(() => {}, LONGEST_DELAY);
  return promise.finally(() => clearTimeout(timer));
}
