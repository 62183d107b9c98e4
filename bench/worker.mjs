// Runs one exported function of a suite, and sends back its result.
const [suite, name, input] = process.argv.slice(2);
const result = await (await import(suite))[name](...JSON.parse(input));
process.send(result, () => process.exit());
