// Installs the dependencies of the root and of each folder given, and builds.
import { buildAndInstall, install } from './workspace.mjs';

await install('.');
await buildAndInstall(process.argv.slice(2));
