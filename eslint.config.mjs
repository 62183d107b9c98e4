import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** A layer may import the ones before it, by name alone. */
const LAYERS = [
  'core',
  'caches',
  'lite',
  'keys',
  'replay',
  'async',
  'presets',
  'scopes',
  'group',
  'inspect',
  'persistent',
  'stores',
  'browser',
  'testing',
  'cli',
];

const layerRules = LAYERS.map((layer, i) => ({
  files: [`packages/${layer}/src/**`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          { regex: `^@memokit/(${LAYERS.slice(i).join('|')})$`, message: 'A layer imports only the layers above it.' },
          {
            regex: '^(\\..*/src(/|$)|@memokit/.+/|memokit)',
            message: 'Import another layer by name, through its index.',
          },
        ],
      },
    ],
  },
}));

export default [
  { ignores: ['dist', '.build', '.cache', 'coverage', '**/.next'] },
  js.configs.recommended,
  ...tseslint.configs.recommended,
  { languageOptions: { globals: globals.node } },
  // A memoized function has its caller's `this`, so a method that makes one needs another name for its own.
  { rules: { '@typescript-eslint/no-this-alias': 'off' } },
  { files: ['**/test/**'], languageOptions: { globals: globals.jest } },
  {
    files: ['**/*.jsx', 'examples/browser/app.mjs', 'packages/browser/test/page.js'],
    languageOptions: { globals: globals.browser },
  },
  { files: ['**/*.cjs', '**/*.cts'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  ...layerRules,
];
