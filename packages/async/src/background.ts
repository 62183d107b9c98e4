// Work that outlives its caller. Some hosts drop it, with its timers, when the caller's request has ended.
import { LONGEST_DELAY } from './timeout';

let isOnWorkerd: boolean | undefined;

/**
 * Whether this is workerd, the runtime of Cloudflare Workers. workerd drops a request's work when the client leaves. It
 * also cancels a request as hung if the request waits only for a promise that another request must settle.
 */
export const isWorkerd = (): boolean =>
  (isOnWorkerd ??=
    (globalThis as { navigator?: { userAgent?: string } }).navigator?.userAgent === 'Cloudflare-Workers');

/** Keeps a timer until `promise` settles, so that workerd does not take the waiting request for hung. */
export function heldOpen<T>(promise: Promise<T>): Promise<T> {
  const timer = setTimeout(() => {}, LONGEST_DELAY);
  return promise.finally(() => clearTimeout(timer));
}
