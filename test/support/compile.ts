import { readdirSync } from 'node:fs';
import { exec, ROOT } from './processes';

export const STRICT = '--noEmit --strict --module nodenext --target es2022'.split(' ');

/** What the compiler has against some files, where `memokit` is the built package. */
export async function compile(...args) {
  const { code, stdout } = await exec(process.execPath, [
    'node_modules/typescript/bin/tsc',
    ...STRICT,
    '--skipDefaultLibCheck',
    '--types',
    'node',
    ...args,
  ]);
  return code === 0 ? '' : stdout || `tsc ended with ${code}`;
}

export const compileTypeTests = (...flags) =>
  compile(...readdirSync(`${ROOT}/test/types`).map((name) => `test/types/${name}`), ...flags);
