// How a path is stored, so that a hit checks the files that its call would read in this checkout.
//
// An absolute path does not show how the function built it: from the location of its code, from the working folder as
// `resolve` does, or from its arguments. So an entry keeps every possible interpretation, and a hit checks them all. In
// the checkout that made the entry, all interpretations are the same path.
import { readdirSync } from 'node:fs';
import { isAbsolute, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { workingFolder } from '@memokit/group';
import type { StoredFile } from '../../entry/entry-format';
import { asBuffer } from '../buffers';
import { findProject } from '../naming/project';
import { findRoot, findScriptRoot } from '../naming/root';
import type { Target } from './file-look';
import { foldersAbove, isWithin, pathFrom, pathTo, textOf } from './paths';
import { wayTo } from './ways';

type StoredPath = Omit<StoredFile, 'content' | 'stamp' | 'deep'>;

let topFolders: Set<string> | undefined;

/** Whether a key has an absolute path in it. `/home/a` is one, and `/products/7` is not, as there is no `/products`. */
function namesPathOnDisk(keyText: string): boolean {
  if (sep === '\\') return /\b[a-z]:[\\/]|"\\\\\\\\/i.test(keyText);
  for (const [, top] of keyText.matchAll(/(?:file:\/\/|[^\w./~-])\/([^/"\\]+)/g)) {
    if ((topFolders ??= listTopFolders())?.has(top!) ?? true) return true;
  }
  return false;
}

function listTopFolders(): Set<string> | undefined {
  try {
    return new Set(readdirSync('/'));
  } catch {
    return undefined;
  }
}

const quoted = (text: string) => JSON.stringify(text);

/** The copy of a project that this process works in. */
export class Checkout {
  /** The root as it was given, perhaps through a link. */
  readonly #givenRoot: string;
  readonly root: string;
  /** The root around the main script, which may be run from the folder of another checkout. */
  readonly #scriptRoot: string;
  /** What the relative paths of format 2 start from. */
  readonly #packageFolder = findProject().folder;

  constructor(root: string | URL | undefined) {
    this.#givenRoot = root === undefined ? findRoot() : resolve(textOf(root));
    this.root = wayTo(this.#givenRoot).end;
    this.#scriptRoot = (root === undefined ? findScriptRoot() : undefined) ?? this.root;
  }

  /** A text that identifies this checkout: every folder from which a function may have built an absolute path. */
  get place(): string {
    return Array.from(new Set([this.root, workingFolder(), this.#scriptRoot]), quoted).join();
  }

  isNamedIn(keyText: string): boolean {
    return keyText.includes(quoted(this.root).slice(1, -1)) || namesPathOnDisk(keyText);
  }

  /** Whether an encoded value contains a root of this checkout, as a path or in a URL. */
  isNamedInValue(payload: Uint8Array): boolean {
    const roots = Array.from(new Set([this.root, this.#givenRoot, this.#scriptRoot]));
    const forms = roots.flatMap((root) => [root, quoted(root).slice(1, -1), pathToFileURL(root).pathname]);
    return Array.from(new Set(forms)).some((form) => asBuffer(payload).includes(form));
  }

  /** Returns a function that turns a file's path into its stored form, for the call with this key. */
  storedPathsFor(keyText: string): (target: Target) => StoredPath {
    const hasPaths = this.isNamedIn(keyText);
    const texts = new Set(hasPaths ? keyText.match(/"[^"\\]*(?:\\.[^"\\]*)*"/g) : []);
    const isArgument = (path: string) => texts.has(quoted(path)) || texts.has(quoted(pathToFileURL(path).href));
    return ({ path, relative, folder = workingFolder() }) => {
      if (relative !== undefined) return { path: relative.replaceAll(sep, '/'), base: 'cwd' };
      if (hasPaths && isArgument(path)) return { path };
      const inner = this.#withoutLinkToRoot(path);
      const [fromRoot, fromCwd] = [pathTo(this.root, inner), pathTo(folder, inner)];
      const isNearScript = this.#scriptRoot === this.root || isWithin(this.#scriptRoot, inner);
      const fromScript = isNearScript ? pathTo(this.#scriptRoot, inner) : null;
      const isInside = isWithin(this.root, path) || isWithin(this.#givenRoot, path);
      return {
        path: fromRoot,
        base: 'root',
        ...(fromCwd !== fromRoot && { fromCwd }),
        ...(fromScript !== fromRoot && { fromScript }),
        ...((hasPaths || !isInside) && { absolute: path }),
      };
    };
  }

  /** The paths that a stored path may stand for in this checkout. */
  pathsOf({ path, base, fromCwd = path, fromScript = path, absolute }: StoredPath, folder: string): string[] {
    if (base === 'cwd') return [pathFrom(folder, path)];
    if (!base) return [isAbsolute(path) ? path : resolve(this.#packageFolder, path)];
    const paths = [pathFrom(this.root, path)];
    const add = (other: string) => paths.includes(other) || paths.push(other);
    if (folder !== this.root || fromCwd !== path) add(pathFrom(folder, fromCwd));
    if (fromScript !== null && (this.#scriptRoot !== this.root || fromScript !== path)) {
      add(pathFrom(this.#scriptRoot, fromScript));
    }
    if (absolute) add(absolute);
    return paths;
  }

  /** A path that enters the root through a link, as if it began at the root. */
  #withoutLinkToRoot(path: string): string {
    if (isWithin(this.root, path) || !wayTo(path).steps.some(({ isLink }) => isLink)) return path;
    for (const start of [path, ...foldersAbove(path)].reverse()) {
      const { end } = wayTo(start);
      if (isWithin(this.root, end)) return end + path.slice(start.length);
    }
    return path;
  }
}
