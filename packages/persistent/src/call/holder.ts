// A lock's owner is named in hexadecimal: digits for the process, if the host has them, then digits for the run.
import { RANDOM_ID_DIGITS, randomId } from '../entry/bytes';
import type { Host } from '../host';

export const newOwner = ({ processes, bytes }: Host): string => (processes?.current() ?? '') + randomId(bytes);

export const isKnownDead = ({ processes }: Host, owner: string): boolean =>
  !!processes?.hasEnded(owner.slice(0, -RANDOM_ID_DIGITS));
