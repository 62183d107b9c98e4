// An application that knows nothing of tests.
const { fileStore, initMemoize } = require('memokit/persistent');

const upstream = { price: async () => 'real' };
const stores = [undefined, fileStore(), fileStore(undefined, { maxTotalBytes: 1e6 })];
const prices = stores.map((store, i) => initMemoize(store)(() => upstream.price(), `price${i}`));

module.exports = { upstream, prices: () => Promise.all(prices.map((price) => price())) };
