// Hashes the graph of a program's modules. No path goes into the hash, so another checkout gives the same hash.
import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { extname } from 'node:path';
import { IGNORE_MARK, importsOf, type Import } from './imports';
import { isDeclaration, Resolver, type Target } from './resolver';

export interface Scan {
  readonly hash: string;
  /** A message for each place that loads code which the hash does not cover. */
  readonly blindSpots: string[];
}

const CODE_EXTENSION = /^(\.[cm]?[jt]s|\.[jt]sx|)$/;
const MAY_IMPORT = /^\.(css|scss|sass|less|vue|svelte|astro|mdx)$/;
/** A URL scheme, as in `virtual:routes` or `https://`. A single letter would be a Windows drive. */
const SCHEME = /^(?!file:)[a-z][\w+.-]+:/i;

/** Text without the differences between checkouts. None for a binary file. */
function textOf(bytes: Buffer, isCode: boolean): string | undefined {
  if (!isCode && (bytes.includes(0) || !isUtf8(bytes))) return undefined;
  return bytes
    .toString()
    .replace(/^\uFEFF/, '')
    .replaceAll('\r\n', '\n');
}

/** Takes the real paths of files. */
export function scan(roots: string[]): Scan {
  const resolver = new Resolver();
  const hash = createHash('sha256');
  const blindSpots: string[] = [];
  /** Files are numbered as they are found. The loop below also visits those that are added while it runs. */
  const numbers = new Map(Array.from(new Set(roots), (file, number) => [file, number]));

  function idOf(target: Target): string | number {
    if (typeof target === 'string') return target;
    if (!numbers.has(target.file)) numbers.set(target.file, numbers.size);
    return numbers.get(target.file)!;
  }

  function follow({ specifier, kind, need, line }: Import, file: string): Target[] {
    const targets = specifier === undefined ? [] : resolver.resolve(specifier, kind, file);
    if (targets.length > 0 || (specifier !== undefined && need === 'optional')) return targets;
    const problem =
      specifier === undefined
        ? `codeVersion cannot see what the computed ${kind}() at ${file}:${line} loads`
        : `codeVersion cannot resolve '${specifier}', imported at ${file}:${line}`;
    if (specifier !== undefined && need === 'required' && !SCHEME.test(specifier)) throw new Error(problem);
    blindSpots.push(
      `${problem}. If results depend on that code, pass its files to codeVersion too. ` +
        `To end this warning, write /* ${IGNORE_MARK} */ inside the ${kind}.`,
    );
    return [];
  }

  for (const file of numbers.keys()) {
    const [bytes, extension] = [readFileSync(file), extname(file)];
    const isCode = CODE_EXTENSION.test(extension) && !isDeclaration(file);
    const text = textOf(bytes, isCode);
    const imports = isCode ? importsOf(text!, file) : [];
    if (MAY_IMPORT.test(extension) && /^\s*(@(import|use|forward)|import)\b(?!.*memokit-ignore)/m.test(text ?? '')) {
      blindSpots.push(
        `codeVersion does not follow the imports in ${file}. If results depend on those files, pass them to ` +
          `codeVersion too. To end this warning, write /* ${IGNORE_MARK} */ on the line of each import.`,
      );
    }
    const content = createHash('sha256').update(text ?? bytes);
    const links = imports.map((it) => Array.from(new Set(follow(it, file).map(idOf))));
    hash.update(JSON.stringify([extension, content.digest('hex'), links]));
  }
  return { hash: hash.digest('hex'), blindSpots };
}
