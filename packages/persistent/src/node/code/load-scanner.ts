// The scanner includes a large parser. In the published package, a loader of scripts/code-scanner.mjs takes the place of
// this file, so that only a program which calls `codeVersion` loads it.
import * as scanner from './scanner/scan';

/** In a bundle that lacks the scanner, the loader looks for an installed memokit near the file. */
export const loadScanner: (near: string) => typeof scanner = () => scanner;
