// Finds what an import loads. Where that depends on the tool that runs the program, as with `a.js` beside `a.ts`, it
// gives every candidate: one file too many costs a miss, and one too few would serve an old result.
import { realpathSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { exports as exportedBy, imports as importedBy, type Options } from 'resolve.exports';
import { Aliases } from './aliases';
import { isTypeScript, type Import } from './imports';
import { askRuntime, findPackage, isFile, isInstalled, packageIn, packageAround, type Package } from './packages';

/** A file to follow, or a text that stands for what is not followed. */
export type Target = { readonly file: string } | string;

const OF_RUNTIME = /^(node|bun|cloudflare|data):|^bun$/;
const EXTENSIONS = ['', '.js', '.json', '.node', '.ts', '.tsx', '.jsx', '.mjs', '.cjs', '.mts', '.cts'];
/** Export conditions that may lead to the source of a workspace package that has not been built. */
const SOURCE_CONDITIONS = ['source', 'development', 'module', 'types'];

export const isDeclaration = (file: string): boolean => /\.d\.[cm]?ts$/.test(file);

const isPath = (specifier: string) => /^\.\.?([\\/]|$)/.test(specifier) || isAbsolute(specifier);
const asTargets = (files: string[]): Target[] => files.filter(isFile).map((file) => ({ file: realpathSync(file) }));
const labelOf = ({ manifest }: Package) => `${manifest.name}@${manifest.version}`;

/** The result of the first search that finds anything. */
function firstOf(...searches: (() => Target[])[]): Target[] {
  for (const search of searches) {
    const found = search();
    if (found.length > 0) return found;
  }
  return [];
}

function filesAt(path: string): Target[] {
  // TypeScript imports a file by the name that it will have when it is compiled.
  const [, stem, format] = /^(.*)\.([cm]?)jsx?$/.exec(path) ?? [];
  const sources = stem ? [`${stem}.${format}ts`, `${stem}.tsx`] : [];
  return asTargets([...EXTENSIONS.map((extension) => path + extension), ...sources]);
}

function mainOf(folder: string): Target[] {
  const { main, module, source, types }: Record<string, unknown> = packageIn(folder)?.manifest ?? {};
  const at = (entry: unknown) =>
    typeof entry === 'string' ? [join(folder, entry), join(folder, entry, 'index')].flatMap(filesAt) : [];
  return firstOf(...[main, 'index', module, source, types].map((entry) => () => at(entry)));
}

const moduleAt = (path: string): Target[] =>
  firstOf(
    () => (/[\\/]$/.test(path) ? [] : filesAt(path)),
    () => mainOf(path),
  );

const declarationAt = (path: string): Target[] =>
  asTargets([path.replace(/(?:\.([cm]?)js)?$/, '.d.$1ts'), join(path, 'index.d.ts')]);

function fileAtUrl(specifier: string, importer: string): Target[] {
  try {
    return moduleAt(fileURLToPath(new URL(specifier, pathToFileURL(importer))));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code?.startsWith('ERR_INVALID_')) return [];
    throw error;
  }
}

/** Node's own conditions, and those given to it with `--conditions`. */
function conditionsOfProcess(): string[] {
  const flags = `${process.execArgv.join(' ')} ${process.env.NODE_OPTIONS ?? ''}`;
  const given = Array.from(flags.matchAll(/(?:^|\s)(?:--conditions|-C)[=\s]+["']?([^\s"']+)/g), ([, name]) => name!);
  return ['node-addons', ...given];
}

export class Resolver {
  readonly #aliases = new Aliases();
  readonly #conditions = conditionsOfProcess();

  /** Gives nothing if the import cannot be resolved. */
  resolve(specifier: string, kind: Import['kind'], importer: string): Target[] {
    if (isBuiltin(specifier) || OF_RUNTIME.test(specifier)) return ['built in'];
    if (specifier.startsWith('file:')) return fileAtUrl(specifier, importer);
    if (!isPath(specifier)) return this.#resolveName(specifier.replace(/\?.*/, ''), kind, importer);
    const path = resolve(dirname(importer), specifier) + (/(^|\/)\.{0,2}$/.test(specifier) ? '/' : '');
    return firstOf(
      () => moduleAt(path),
      // As a URL, it may have a query or escaped characters.
      () => fileAtUrl(specifier, importer),
      () => declarationAt(path),
    );
  }

  #resolveName(name: string, kind: Import['kind'], importer: string): Target[] {
    const paths = this.#aliasedPaths(name, importer);
    const aliased = firstOf(...paths.map((path) => () => moduleAt(path)));
    // Node itself ignores aliases. So for a JavaScript importer, a package of this name counts as well as the alias.
    if (aliased.length > 0 && isTypeScript(importer)) return aliased;
    return firstOf(
      () => [...aliased, ...this.#inPackage(name, kind, importer)],
      () => this.#byRuntime(name, importer),
      () => paths.flatMap(declarationAt),
      () => (isTypeScript(importer) && hasTypesPackage(name, importer) ? ['types'] : []),
    );
  }

  #aliasedPaths(name: string, importer: string): string[] {
    try {
      return this.#aliases.pathsFor(name, importer);
    } catch (error) {
      // Compiled code is often deployed without the package that its tsconfig.json extends.
      if (!isTypeScript(importer)) return [];
      throw new Error(`codeVersion cannot read the tsconfig.json of ${importer}: ${(error as Error).message}`, {
        cause: error,
      });
    }
  }

  #inPackage(specifier: string, kind: Import['kind'], importer: string): Target[] {
    if (specifier.startsWith('#')) {
      const scope = packageAround(importer, 'imports');
      return scope ? this.#mapped(importedBy, scope, specifier, kind, importer) : [];
    }
    const name = packageNameOf(specifier);
    const found = findPackage(name, importer);
    if (!found) return [];
    if (isInstalled(found)) return [labelOf(found)];
    const subpath = `.${specifier.slice(name.length)}`;
    if (found.manifest.exports) return this.#mapped(exportedBy, found, subpath, kind, importer);
    if (subpath === '.') return mainOf(found.folder);
    return this.resolve(subpath, kind, join(found.folder, 'package.json'));
  }

  /** Looks an entry up in a package's `exports` or `imports`. */
  #mapped(
    lookUp: (manifest: Package['manifest'], entry: string, options: Options) => string[] | void,
    { folder, manifest }: Package,
    entry: string,
    kind: Import['kind'],
    importer: string,
  ): Target[] {
    const under = (conditions: string[]): Target[] => {
      let targets;
      try {
        targets = lookUp(manifest, entry, { unsafe: true, conditions: ['node', ...this.#conditions, ...conditions] });
      } catch {
        // The package has no such entry under these conditions.
        return [];
      }
      return (targets ?? [])
        .filter((target) => !target.startsWith('#'))
        .flatMap((target) => this.resolve(target, kind, join(folder, 'package.json')));
    };
    // A compiler may turn an `import` into a `require`.
    const kinds = /\.[cm]?js$/.test(importer) ? [kind] : ['import', 'require'];
    return firstOf(
      () => kinds.flatMap((it) => [...under([it]), ...under([it, 'module-sync'])]),
      ...['import', 'require', ...SOURCE_CONDITIONS].map((condition) => () => under([condition, kind])),
    );
  }

  #byRuntime(specifier: string, importer: string): Target[] {
    const file = askRuntime(specifier, importer);
    if (!file) return [];
    const owner = packageAround(file, 'name');
    return [owner && isInstalled(owner) ? labelOf(owner) : { file }];
  }
}

const packageNameOf = (specifier: string) => specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');

const hasTypesPackage = (specifier: string, importer: string) =>
  !!findPackage(`@types/${packageNameOf(specifier).replace(/^@(.*)\//, '$1__')}`, importer);
