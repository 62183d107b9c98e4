import { dirname, resolve } from 'node:path';
import { createFilesMatcher, createPathsMatcher, getTsconfig, parseTsconfig, type TsConfigResult } from 'get-tsconfig';
import { isFile } from './packages';

/** The `paths` and `baseUrl` of tsconfig.json and jsconfig.json files. */
export class Aliases {
  readonly #reads = new Map();
  readonly #configs = new Map<string, TsConfigResult | undefined>();

  /** The paths that a specifier may stand for, in the order in which TypeScript tries them. */
  pathsFor(specifier: string, importer: string): string[] {
    if (!this.#configs.has(importer)) this.#configs.set(importer, this.#configOf(importer));
    const config = this.#configs.get(importer);
    return (config && createPathsMatcher(config)?.(specifier)) ?? [];
  }

  #configOf(file: string): TsConfigResult | undefined {
    const nearest =
      getTsconfig(dirname(file), 'tsconfig.json', this.#reads) ??
      getTsconfig(dirname(file), 'jsconfig.json', this.#reads);
    if (!nearest) return undefined;
    if (nearest.config.compilerOptions?.paths) return nearest;
    // A tsconfig.json may do nothing but list others, as in Vite's templates.
    const referenced = (nearest.config.references ?? [])
      .map(({ path }) => resolve(dirname(nearest.path), path))
      .flatMap((path) => [path, resolve(path, 'tsconfig.json')].filter(isFile))
      .map((path) => ({ path, config: parseTsconfig(path, this.#reads) }));
    return referenced.find((config) => createFilesMatcher(config)(file)) ?? nearest;
  }
}
