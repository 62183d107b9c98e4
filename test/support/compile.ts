import { exec } from './processes';

export const STRICT = '--noEmit --strict --module nodenext --target es2022'.split(' ');

/** What the compiler has against some files, where `memokit` is the built package. */
export async function compile(...args) {
  const { code, stdout } = await exec(process.execPath, [
    'node_modules/typescript/bin/tsc',
    ...STRICT,
    '--types',
    'node',
    ...args,
  ]);
  return code === 0 ? '' : stdout || `tsc ended with ${code}`;
}
