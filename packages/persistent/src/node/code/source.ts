// Tells a function that was edited from one that was only compiled or bundled in another way.
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { batched } from '@memokit/async';
import { controlNamesOf, type AnyFunction } from '@memokit/core';
import { describeDefinition, type Place } from '../../naming/definition';
import { hexOf } from '../hash';

/** A function's source, as hashes that can be stored. */
export interface Source {
  readonly code: string;
  /** The file that persists the function, if that is known. */
  readonly file?: SourceFile | undefined;
}

interface SourceFile {
  readonly name: string;
  readonly position: string;
  /** The file as it was written. */
  readonly written: string;
  /** The file as it runs, after any transpiler. */
  readonly loaded: string | undefined;
}

const hashOf = (text: string) => hexOf('sha256', text.replaceAll('\r\n', '\n')).slice(0, 16);
const textOf = (fn: object) => Function.prototype.toString.call(fn);

/** One file often persists many functions, and may be a large bundle. */
let lastRead: { file: string; loaded: string | undefined; written: string } | undefined;

function describeFile({ file, fileHash, position }: Place): SourceFile | undefined {
  const loaded = fileHash?.slice(0, 16);
  try {
    if (!loaded || lastRead?.file !== file || lastRead.loaded !== loaded) {
      lastRead = { file, loaded, written: hashOf(readFileSync(file, 'utf8')) };
    }
    return { name: basename(file), position, written: lastRead.written, loaded };
  } catch {
    // A development server may name a file that is not on the disk.
    return undefined;
  }
}

/** Whether memokit made `fn`. Its text is then memokit's own, and says nothing of the user's function inside. */
export const isWrapper = (fn: AnyFunction): boolean =>
  controlNamesOf(fn).length > 0 || textOf(fn) === textOf(batched(() => []));

export function describeSource(fn: AnyFunction, place: Place | undefined): Source {
  return { code: hashOf(describeDefinition(fn, place).code), file: place && describeFile(place) };
}

export function isEdited(before: Source, now: Source): boolean {
  if (before.code === now.code) return false;
  const [a, b] = [before.file, now.file];
  if (!a || !b) return !a && !b;
  // Another build, such as main.js beside main.ts.
  if (a.name !== b.name) return false;
  if (a.written !== b.written) return true;
  // The edit is in a module that the file imports, unless this is another transpiler or another copy in a bundle.
  return a.loaded === b.loaded && a.position === b.position;
}
