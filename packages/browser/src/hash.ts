import { sha1 } from '@noble/hashes/legacy.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';

/** The browser's own `crypto.subtle` is asynchronous, and pages without HTTPS do not have it. */
export const hash = (algorithm: 'sha1' | 'sha256', bytes: Uint8Array): string =>
  bytesToHex((algorithm === 'sha1' ? sha1 : sha256)(bytes));
