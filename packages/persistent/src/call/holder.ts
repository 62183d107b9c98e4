// Who holds a lock: hexadecimal digits for its process, where the host can tell that, and then for the run.
import { RANDOM_ID_DIGITS, randomId } from '../entry/bytes';
import type { Host } from '../host';

export const newOwner = ({ processes, bytes }: Host): string => (processes?.current() ?? '') + randomId(bytes);

export const isKnownDead = ({ processes }: Host, owner: string): boolean =>
  !!processes?.hasEnded(owner.slice(0, -RANDOM_ID_DIGITS));
