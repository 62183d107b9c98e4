import { dirname, isAbsolute, relative, sep } from 'node:path';
import { callSitesOf, fileOf } from './call-sites';
import { findProject, nearest, type Project } from './project';

/** The nearest package.json with a name. A nameless package.json only sets the module type of a folder like `dist`. */
function packageAround(folder: string): Project | undefined {
  const found = nearest(folder);
  if (!found || found.name) return found;
  return dirname(found.folder) === found.folder ? undefined : packageAround(dirname(found.folder));
}

/**
 * The package whose code has called `callee`, if that is not the application's: a library or tool that is installed,
 * or a command that runs from outside the project. Its results change with its own version.
 */
export function owningPackage(callee: (...args: never) => unknown): Project | undefined {
  const file = fileOf(callSitesOf(callee, 1)[0]);
  const own = file ? packageAround(dirname(file)) : undefined;
  if (!own) return;
  if (own.folder.split(sep).includes('node_modules')) return own;
  const path = relative(findProject().folder, own.folder);
  const steps = path.split(sep);
  // A path of nothing but `..` leads to a package that the project lies in.
  const isOutside = isAbsolute(path) || (steps[0] === '..' && steps.at(-1) !== '..');
  return own.hasCommand && isOutside ? own : undefined;
}
