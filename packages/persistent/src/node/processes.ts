// A process as the holder of a lock: hexadecimal digits for its machine, and then for its id.
import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { hexOf } from './hash';
import { codeOf } from '../faults/errors';

const MACHINE_DIGITS = 12;
const PROCESS_DIGITS = 8;

let machine: string | undefined;

/** Identifies where this process id is valid. Containers may share a host name, so the id namespace is included. */
export function thisMachine(): string {
  if (machine) return machine;
  let place = hostname();
  try {
    place += readFileSync('/proc/sys/kernel/random/boot_id', 'utf8') + readlinkSync('/proc/self/ns/pid');
  } catch {
    // Outside Linux, the name must do.
  }
  return (machine = hexOf('sha256', place).slice(0, MACHINE_DIGITS));
}

export const currentProcess = (): string => thisMachine() + process.pid.toString(16).padStart(PROCESS_DIGITS, '0');

/** True only for a process of this machine that has ended. */
export function hasEnded(digits: string): boolean {
  if (digits.length !== MACHINE_DIGITS + PROCESS_DIGITS || !digits.startsWith(thisMachine())) return false;
  try {
    // Signal 0 only asks whether the process is there.
    process.kill(parseInt(digits.slice(MACHINE_DIGITS), 16), 0);
    return false;
  } catch (error) {
    return codeOf(error) === 'ESRCH';
  }
}
