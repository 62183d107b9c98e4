import crypto from 'node:crypto';

/** The one-shot `hash`, from Node 20.12 on, spares each hit three `Hash` objects. */
export const hexOf = (algorithm: string, data: string | Uint8Array): string =>
  crypto.hash ? crypto.hash(algorithm, data, 'hex') : crypto.createHash(algorithm).update(data).digest('hex');
