import { readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { codeOf, messageOf } from '../../faults/errors';

export interface Project {
  folder: string;
  name?: string;
  version?: string;
  hasCommand?: boolean;
}

export function nearest(folder: string): Project | undefined {
  const file = join(folder, 'package.json');
  try {
    const { name, version, bin } = JSON.parse(readFileSync(file, 'utf8').replace(/^\uFEFF/, '')) as Partial<Project> & {
      bin?: unknown;
    };
    return { folder, name, version, hasCommand: !!bin };
  } catch (error) {
    if (!codeOf(error)) throw new Error(`Cannot read ${file}: ${messageOf(error)}`, { cause: error });
    return dirname(folder) === folder ? undefined : nearest(dirname(folder));
  }
}

/** The package around the working directory, as npm finds it, or else the one around the main script. */
export function findProject(): Project {
  const script = process.argv[1];
  return (
    nearest(process.cwd()) ?? (script ? nearest(dirname(resolve(script))) : undefined) ?? { folder: process.cwd() }
  );
}

export function defaultName(): string {
  if (process.env.npm_package_name) return process.env.npm_package_name;
  const { name, folder } = findProject();
  return name || basename(folder) || 'app';
}

export const defaultVersion = (): string | null => process.env.npm_package_version || findProject().version || null;
