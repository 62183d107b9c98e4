require('./suite.cjs')(jest, async (name) => require(name));
