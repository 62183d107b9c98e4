// Jest's transform. It only strips types: `npm run typecheck` and the tests of the published types check them.
// Unlike Babel's, it does not move `jest.mock` above the imports.
const { transformSync } = require('esbuild');

exports.process = (source, sourcefile, { transformerConfig }) =>
  transformSync(source, { ...transformerConfig, sourcefile, loader: sourcefile.endsWith('.ts') ? 'ts' : 'js' });
