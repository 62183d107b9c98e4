// Opens a store of the built package from a plain description, in a test or in a process that it starts.
exports.built = (entry) => require(`../../../dist/${entry}.cjs`);
const kit = () => exports.built('persistent');

const builtIn = {
  file: ({ folder }) => ({ store: kit().fileStore(folder) }),
  memory: () => ({ store: kit().memoryStore() }),
};

/** Loaded on first use, so that the tests of the built-in stores need only the root's install. */
const withDrivers = () => require('../../../packages/stores/test/support/openers.cjs');

/** Gives the store, its client, `close`, and `init(options)` for a `persist` on it. */
exports.openStore = async (spec) => {
  const open = builtIn[spec.kind] ?? withDrivers().openers[spec.kind];
  const opened = { close() {}, ...(await open(spec)) };
  const { store, index } = opened;
  // A busy machine must not look like an outage. A test of an outage gives a timeout of its own.
  const storeTimeout = Math.max(30_000, store.timeout ?? 0);
  const init = (options) => kit().initMemoize(store, { name: 'app', version: '1', index, storeTimeout, ...options });
  return { ...opened, init };
};

/** A package that is installed in packages/stores. */
exports.require = (name) => withDrivers().require(name);
