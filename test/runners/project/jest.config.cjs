module.exports = {
  testMatch: ['**/jest.spec.cjs'],
  setupFiles: ['memokit/testing'],
  testEnvironment: process.env.ENVIRONMENT,
  fakeTimers: { enableGlobally: process.env.TIMERS === 'fake' },
};
