export default {
  test: {
    include: ['vitest.spec.mjs'],
    setupFiles: ['memokit/testing'],
    environment: process.env.ENVIRONMENT,
    globals: true,
  },
};
