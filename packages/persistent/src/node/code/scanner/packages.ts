// Finds packages on the disk, and tells the installed ones from the project's own.
import { readFileSync, realpathSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, sep } from 'node:path';
import type { Package as Manifest } from 'resolve.exports';

export interface Package {
  readonly folder: string;
  readonly manifest: Manifest;
}

export function isFile(path: string): boolean {
  try {
    return !!statSync(path, { throwIfNoEntry: false })?.isFile();
  } catch {
    // A path that leads through a file, or that no file can have.
    return false;
  }
}

function* foldersFrom(folder: string): Generator<string> {
  yield folder;
  if (dirname(folder) !== folder) yield* foldersFrom(dirname(folder));
}

export function packageIn(folder: string): Package | undefined {
  const file = join(folder, 'package.json');
  if (!isFile(file)) return undefined;
  try {
    return { folder: realpathSync(folder), manifest: JSON.parse(readFileSync(file, 'utf8').replace(/^\uFEFF/, '')) };
  } catch (error) {
    throw new Error(`codeVersion cannot read ${file}: ${(error as Error).message}`, { cause: error });
  }
}

/** The nearest package around a file whose package.json has this field. */
export function packageAround(file: string, field: 'name' | 'imports'): Package | undefined {
  for (const folder of foldersFrom(dirname(file))) {
    const found = packageIn(folder);
    if (found?.manifest[field]) return found;
  }
  return undefined;
}

/** The package that a file gets under this name: its own, or one in a `node_modules` above it. */
export function findPackage(name: string, importer: string): Package | undefined {
  const own = packageAround(importer, 'name');
  if (own?.manifest.name === name && own.manifest.exports) return own;
  for (const folder of foldersFrom(dirname(importer))) {
    const found = packageIn(join(folder, 'node_modules', name));
    if (found) return found;
  }
  return undefined;
}

/** What the runtime itself finds. It also knows `NODE_PATH`, Yarn's Plug'n'Play and the hooks of loaders. */
export function askRuntime(specifier: string, importer: string): string | undefined {
  try {
    const file = createRequire(importer).resolve(specifier);
    return isFile(file) ? realpathSync(file) : undefined;
  } catch {
    return undefined;
  }
}

/** Whether a package's name and version stand for its code. */
export function isInstalled({ folder, manifest }: Package): boolean {
  if (manifest.name === 'memokit') return true;
  // pnpm puts a `file:` dependency on a folder into node_modules, though it changes without a new version.
  return folder.split(sep).includes('node_modules') && !/@file\+(?![^\\/]*\.tgz)/.test(folder);
}
