import crypto from 'node:crypto';

/** The one-shot `hash`, from Node 20.12 on, takes a third of the time. */
export const hexOf = (algorithm: string, data: string | Uint8Array): string =>
  crypto.hash ? crypto.hash(algorithm, data, 'hex') : crypto.createHash(algorithm).update(data).digest('hex');
