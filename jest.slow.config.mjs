// `npm run test:slow`: the tests that take long, need Linux, or have large installs of their own.
import config from './jest.config.mjs';

export default {
  ...config,
  testMatch: ['<rootDir>/{packages/*/,examples/,}test/**/*.slow.ts'],
  // Most of these start several busy processes of their own.
  maxWorkers: '100%',
};
