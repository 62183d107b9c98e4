// Serves a project with Vite, as `vite dev` does or after `vite build`, and prints the URL.
import { build, createServer, preview } from 'vite';

const [mode, root] = process.argv.slice(2);
const address = { host: '127.0.0.1', port: 0 };
const config = { root, configFile: false, logLevel: 'error', server: address, preview: address };

if (mode === 'build') await build(config);
const server = mode === 'build' ? await preview(config) : await (await createServer(config)).listen();
console.log(server.resolvedUrls.local[0]);
