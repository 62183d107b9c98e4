// Builds a project's app.js with webpack, serves it with the project's page, and prints the URL. A warning is a failure.
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { promisify } from 'node:util';
import webpack from 'webpack';

const [mode, context] = process.argv.slice(2);
const stats = await promisify(webpack)({ mode, context, entry: './app.js', output: { path: join(context, 'dist') } });
if (stats.hasErrors() || stats.hasWarnings()) throw new Error(stats.toString('errors-warnings'));

const server = createServer(({ url }, response) => {
  const [type, file] = url === '/app.js' ? ['text/javascript', 'dist/main.js'] : ['text/html', 'index.html'];
  response.writeHead(200, { 'content-type': type }).end(readFileSync(join(context, file)));
});
server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}`));
