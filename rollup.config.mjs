import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import typescript from '@rollup/plugin-typescript';
import { dts } from 'rollup-plugin-dts';
import { codeScanner, LOADER, LOADER_FOR_COMMONJS } from './scripts/code-scanner.mjs';

// TypeScript runs once, into .build. The code and the declarations are then bundled from there into dist.
const BUILD = '.build';
const entries = readdirSync('entries', { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .map((file) => file.slice(0, -3).replaceAll('\\', '/'))
  // The command is run, and never imported.
  .filter((entry) => entry !== 'cli');

const OF_FUNCTION = 'F extends (...args: any[]) => any';
/** Entries whose CommonJS form is their default export, with the other exports as its properties. */
const callable = {
  persistent: {
    name: 'initMemoize',
    types: {
      ...Object.fromEntries(
        ['BlobStore', 'Codec', 'FileStoreOptions', 'InitOptions', 'Locks', 'Persist', 'PersistentStats', 'Store'].map(
          (type) => [type, ''],
        ),
      ),
      Persisted: OF_FUNCTION,
      PersistOptions: OF_FUNCTION,
    },
  },
  'one-async': {
    name: 'memoizeOneAsync',
    types: { EqualityFn: OF_FUNCTION, MemoizedAsyncFn: OF_FUNCTION, MemoizeOneOptions: '' },
  },
  one: {
    name: 'memoizeOne',
    types: { EqualityFn: OF_FUNCTION, MemoizedFn: OF_FUNCTION },
  },
};

const external = (id) => !/^(\.|\/|[A-Za-z]:[\\/]|@memokit\/|entries\/)/.test(id);
const treeshake = { moduleSideEffects: false };
const layers = (extension) => ({
  name: 'layers',
  resolveId: (id) =>
    id.startsWith('@memokit/') ? resolve(BUILD, 'packages', id.slice(9), `src/index${extension}`) : null,
});

/** Emits each module under its own name with all its exports, as TypeScript wrote it. */
const compile = {
  input: [...entries, 'cli'].map((entry) => `entries/${entry}.ts`),
  external,
  treeshake: false,
  output: { dir: BUILD, preserveModules: true, preserveModulesRoot: '.', hoistTransitiveImports: false },
  plugins: [
    {
      name: 'clean',
      buildStart: () => [BUILD, 'dist'].forEach((dir) => rmSync(dir, { recursive: true, force: true })),
    },
    // `npm run typecheck` checks the types. Skipping that here keeps optional peers out of the build.
    typescript({ noEmit: false, noCheck: true, declaration: true, stripInternal: true, rootDir: '.', outDir: BUILD }),
  ],
};

const emit = (fileName, source) => ({
  name: 'emit',
  generateBundle() {
    this.emitFile({ type: 'asset', fileName, source });
  },
});

/** These are ESM only, and they decide the bytes of stored entries. So a tested version of each goes into the bundle. */
const BUNDLED = ['devalue', '@noble/hashes'];
const isBundled = (id) => BUNDLED.some((name) => id === name || id.startsWith(`${name}/`));
const bundledPackages = {
  name: 'bundled-packages',
  resolveId: (id) => (isBundled(id) ? fileURLToPath(import.meta.resolve(id)) : null),
  banner: ({ moduleIds }) =>
    BUNDLED.filter((name) => moduleIds.some((id) => id.replaceAll('\\', '/').includes(`/node_modules/${name}/`)))
      .map((name) => `/*! This file includes ${name}.\n\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}*/`)
      .join('\n'),
};

/**
 * Each of these layers becomes one file in dist/chunks, which the entry points share. Node loads a few large files
 * faster than many small ones. Rollup places the modules of the other layers: most end up in the one entry that uses them.
 */
const SHARED_LAYERS = ['core', 'caches', 'keys', 'async', 'group'];
const layerOf = (id) => /[\\/]packages[\\/](\w+)[\\/]src[\\/]/.exec(id)?.[1];

function sharedChunkOf(id, { getModuleInfo }) {
  if (!SHARED_LAYERS.includes(layerOf(id))) return undefined;
  // A bundler keeps the import of a package, used or not, unless it can drop the whole file that has the import.
  const importsPackage = getModuleInfo(id).importedIds.some(external);
  return importsPackage ? basename(id, '.js') : layerOf(id);
}

/** Such as `core` for a whole layer, and `stores-retry` for a part of one. */
function chunkNameOf({ name, moduleIds }) {
  const layer = moduleIds.map(layerOf).findLast(Boolean);
  return name === layer ? name : `${layer}-${name}`;
}

const outputOf = (extension) => ({
  dir: 'dist',
  entryFileNames: `[name].${extension}`,
  chunkFileNames: (chunk) => `chunks/${chunkNameOf(chunk)}.${extension}`,
  manualChunks: sharedChunkOf,
  onlyExplicitManualChunks: true,
  hoistTransitiveImports: false,
  minifyInternalExports: false,
});

const commonJs = {
  format: 'cjs',
  exports: 'named',
  generatedCode: 'es2015',
  dynamicImportInCjs: false,
  paths: { [LOADER]: LOADER_FOR_COMMONJS },
  footer: ({ isEntry, name }) =>
    isEntry && name in callable ? 'module.exports = Object.assign(exports.default, exports);' : '',
};

const inputOf = (names, extension) =>
  Object.fromEntries(names.map((entry) => [entry, `${BUILD}/entries/${entry}.${extension}`]));

/** Every entry point but `memokit/one`, in one build, so that a program which uses several has the engine once. */
const sharing = {
  input: inputOf(
    entries.filter((entry) => entry !== 'one'),
    'js',
  ),
  external: (id) => !isBundled(id) && external(id),
  treeshake,
  output: [outputOf('js'), { ...outputOf('cjs'), ...commonJs }],
  plugins: [bundledPackages, codeScanner],
};

/** `memokit/one` stands in for memoize-one, and like it is one small file. */
const one = {
  input: `${BUILD}/entries/one.js`,
  treeshake,
  output: [{ file: 'dist/one.js' }, { file: 'dist/one.cjs', ...commonJs }],
  plugins: ['js', 'cjs'].map((extension) => emit(`one.${extension}.flow`, readFileSync('entries/one.js.flow'))),
};

/** The command is one file of its own, so that it does not change how the entry points are split into chunks. */
const command = {
  input: `${BUILD}/entries/cli.js`,
  external: sharing.external,
  treeshake,
  output: { file: 'dist/cli.js', banner: '#!/usr/bin/env node' },
  plugins: [bundledPackages],
};

/** Types for a callable entry: `export =` the function, merged with a namespace of the other exports. */
function callableTypes(entry) {
  const { name, types } = callable[entry];
  const aliases = Object.entries(types).map(([type, parameter]) =>
    parameter ? `  type ${type}<${parameter}> = entry.${type}<F>;` : `  type ${type} = entry.${type};`,
  );
  return [
    `import * as entry from './${entry}-exports.cjs';`,
    `declare const ${name}: typeof entry.default & typeof entry;`,
    `declare namespace ${name} {`,
    ...aliases,
    '}',
    `export = ${name};\n`,
  ].join('\n');
}

const declarations = {
  input: inputOf(entries, 'd.ts'),
  external,
  output: [
    { dir: 'dist', entryFileNames: '[name].d.ts', chunkFileNames: 'types/[name]-[hash].d.ts' },
    {
      dir: 'dist',
      entryFileNames: ({ name }) => (name in callable ? '[name]-exports.d.cts' : '[name].d.cts'),
      chunkFileNames: 'types/[name]-[hash].d.cts',
      plugins: Object.keys(callable).map((entry) => emit(`${entry}.d.cts`, callableTypes(entry))),
    },
  ],
  plugins: [layers('.d.ts'), dts()],
};

export default [compile, sharing, one, command, declarations];
