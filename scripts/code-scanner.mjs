// Builds the scanner of `codeVersion` into dist/code-scanner. It includes a large parser, and `codeVersion` is
// synchronous, so `memokit/persistent` reaches it through one of these loaders:
//
// - Under Node, `lazy` requires it on the first call. Bundlers do not follow that.
// - A bundler that reads the ES modules picks `bundled`, by the `module` condition of `imports` in package.json. That
//   has a plain import, which the bundler keeps only in a program that calls `codeVersion`.
import { readdirSync, readFileSync } from 'node:fs';
import { builtinModules } from 'node:module';
import { buildSync } from 'esbuild';

const SCANNER = 'packages/persistent/src/node/code/scanner/scan.ts';
export const LOADER = '#code-scanner';
export const LOADER_FOR_COMMONJS = './code-scanner/lazy.cjs';

const lazyLoader = (ownFile) => `
const requireFrom = createRequire;

/** A bundle has left the scanner behind, so there it comes from the installed package. */
function loadScanner(near) {
  const places = [
    () => [${ownFile}, './scanner.cjs'],
    () => [requireFrom(near).resolve('memokit/package.json'), './dist/code-scanner/scanner.cjs'],
  ];
  let cause;
  for (const place of places) {
    try {
      const [from, file] = place();
      if (/[\\\\/](code-scanner[\\\\/]lazy\\.c?js|package\\.json)$/.test(from)) return requireFrom(from)(file);
    } catch (error) {
      cause = error;
    }
  }
  throw new Error(
    'codeVersion cannot load its parser, which this bundle lacks. Install memokit beside the bundle, or bundle it through import, not require.',
    { cause },
  );
}
`;

function licenceOf(name) {
  const file = readdirSync(`node_modules/${name}`).find((it) => /^licen[cs]e/i.test(it));
  return `/*! This file includes ${name}.\n\n${readFileSync(`node_modules/${name}/${file}`, 'utf8')}*/\n`;
}

function scannerAs(format) {
  const { outputFiles, metafile } = buildSync({
    entryPoints: [SCANNER],
    bundle: true,
    platform: 'node',
    target: 'node20',
    format,
    // A build for workerd may leave out only `node:*`, and resolves this file's imports even if it then drops the file.
    alias: Object.fromEntries(
      builtinModules.map((name) => [name, `node:${name}`]).filter(([name]) => /^\w+$/.test(name)),
    ),
    minifyWhitespace: true,
    lineLimit: 500,
    metafile: true,
    write: false,
  });
  const packages = Object.keys(metafile.inputs).flatMap((it) => /node_modules\/((?:@.+?\/)?.+?)\//.exec(it)?.[1] ?? []);
  return Array.from(new Set(packages), licenceOf).join('') + outputFiles[0].text;
}

const filesFor = {
  es: () => ({
    'scanner.js': scannerAs('esm'),
    'bundled.js': `import { scan } from './scanner.js';\n\nexport const loadScanner = () => ({ scan });\n`,
    'lazy.js': `import { createRequire } from 'node:module';\n${lazyLoader('import.meta.url')}\nexport { loadScanner };\n`,
  }),
  cjs: () => ({
    'scanner.cjs': scannerAs('cjs'),
    'lazy.cjs': `const { createRequire } = require('node:module');\n${lazyLoader('__filename')}\nexports.loadScanner = loadScanner;\n`,
  }),
};

/** A Rollup plugin. It puts the loaders in the place of load-scanner.ts. */
export const codeScanner = {
  name: 'code-scanner',
  resolveId: (id) => (id.endsWith('/load-scanner.js') ? { id: LOADER, external: true } : null),
  generateBundle({ format }) {
    for (const [name, source] of Object.entries(filesFor[format]())) {
      this.emitFile({ type: 'asset', fileName: `code-scanner/${name}`, source });
    }
  },
};
