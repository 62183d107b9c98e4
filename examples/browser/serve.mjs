// Bundles the IndexedDB example and serves it. Open the URL that this prints.
import { fileURLToPath } from 'node:url';
import { context } from 'esbuild';

const folder = fileURLToPath(new URL('.', import.meta.url));
const options = { entryPoints: [`${folder}app.mjs`], outdir: folder, write: false };
const bundler = await context({ ...options, bundle: true, format: 'esm' });
const { port } = await bundler.serve({ servedir: folder, host: '127.0.0.1', port: Number(process.env.PORT ?? 0) });
console.log(`http://127.0.0.1:${port}`);
