import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';

// Many tests count a store's keys and requests, to which the warning on changed code adds. Its own tests undo this.
// It is set here, and not in a set-up file, so that the processes which tests start have it too.
process.env.MEMOKIT_NO_CODE_WARNING = '1';

const esbuildOptions = {
  format: 'cjs',
  target: 'es2022',
  supported: { 'dynamic-import': false },
  sourcemap: true,
  tsconfigRaw: readFileSync(new URL('tsconfig.base.json', import.meta.url), 'utf8'),
};

export default {
  testMatch: ['<rootDir>/{packages/*/,examples/,}test/**/*.test.ts'],
  modulePathIgnorePatterns: ['<rootDir>/.build', '<rootDir>/bench', '<rootDir>/.ci', '<rootDir>/examples/next/'],
  moduleNameMapper: { '^@memokit/(\\w+)$': '<rootDir>/packages/$1/src/index.ts' },
  transform: { '\\.[jt]s$': ['<rootDir>/test/support/transform.cjs', esbuildOptions] },
  transformIgnorePatterns: [
    '/node_modules/(?!(quick-lru|devalue|memoize|p-memoize|mimic-function|memoize-one-7)/)',
    '<rootDir>/dist/',
  ],
  setupFiles: ['<rootDir>/test/support/setup.ts'],
  // In Jest's sandbox, each use of a global is a slow look-up through a proxy. These are looked up once for each module,
  // so a test cannot replace them on `globalThis`.
  sandboxInjectedGlobals: [
    'Array',
    'ArrayBuffer',
    'Float64Array',
    'Infinity',
    'Int32Array',
    'JSON',
    'Map',
    'Math',
    'Number',
    'Object',
    'Promise',
    'Reflect',
    'Set',
    'String',
    'Symbol',
    'Uint8Array',
    'WeakMap',
    'WeakRef',
  ],
  // Much of the time goes to waiting for other processes.
  maxWorkers: availableParallelism() + 1,
  // A worker keeps each AsyncLocalStorage that its earlier test files used, and their heaps. Every promise and every
  // garbage collection then pays for them, and tests run up to eight times slower. So workers are replaced early.
  workerIdleMemoryLimit: '100MB',
  testTimeout: 60_000,
};
