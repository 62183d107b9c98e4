import { fileURLToPath } from 'node:url';

export default {
  // This folder is the whole project, although it lies in a repository with another lockfile.
  turbopack: { root: fileURLToPath(new URL('.', import.meta.url)) },
  // Do not ask the registry for upgrades, and do not write instruction files into this folder.
  experimental: { agentUpgrade: false },
  agentRules: false,
};
