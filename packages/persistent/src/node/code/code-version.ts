import { realpathSync, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { refuse } from '@memokit/core';
import { tagOf } from '@memokit/keys';
import { warn } from '../warn';
import { loadScanner } from './load-scanner';

const HASH_DIGITS = 20;
let warned: Set<string> | undefined;

/** Whether a version is, or contains, a string from `codeVersion`. */
export const followsCode = (version: string | null): boolean =>
  new RegExp(`code-[0-9a-f]{${HASH_DIGITS}}`).test(version ?? '');

function fileOf(module: unknown): string {
  if (module === undefined) {
    throw new TypeError(
      'codeVersion got undefined, which is what import.meta.url becomes in a CommonJS bundle. Pass __filename there.',
    );
  }
  if (tagOf(module) !== 'URL' && (typeof module !== 'string' || module === '')) {
    refuse('codeVersion takes the URLs or paths of modules', module);
  }
  const name = String(module);
  const path = name.startsWith('file:') ? fileURLToPath(name) : name;
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) {
    throw new Error(`codeVersion needs a module's file, and there is no file at ${name}`);
  }
  return realpathSync(path);
}

/**
 * Returns a string for the `version` option that changes when your code changes, so that old results are not served. It
 * covers these modules and every local file that they import. An installed package counts by its name and version. The
 * files are read synchronously, so call `codeVersion` once, when the program starts.
 *
 * @example
 * const persist = initMemoize(fileStore(), { version: codeVersion(import.meta.url) }); // CommonJS: __filename
 * const square = persist((n: number) => n * n, 'square');
 * await square(4); // runs
 * await square(4); // does not run, until the program starts with changed code
 */
export function codeVersion(...modules: (string | URL)[]): string {
  if (modules.length === 0) throw new TypeError('codeVersion needs a module, such as import.meta.url or __filename');
  const files = modules.map(fileOf);
  const { hash, blindSpots } = loadScanner(files[0]!).scan(files);
  for (const message of blindSpots) {
    if (!warned?.has(message)) warn(message);
    (warned ??= new Set()).add(message);
  }
  return `code-${hash.slice(0, HASH_DIGITS)}`;
}
