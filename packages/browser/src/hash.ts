import type { Hash } from '@memokit/persistent';
import { sha1 } from '@noble/hashes/legacy.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js';

/** The browser's own `crypto.subtle` is asynchronous, and pages without HTTPS do not have it. */
export const hash: Hash = (algorithm, data) =>
  bytesToHex((algorithm === 'sha1' ? sha1 : sha256)(typeof data === 'string' ? utf8ToBytes(data) : data));
