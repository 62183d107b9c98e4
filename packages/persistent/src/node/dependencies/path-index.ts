import { sep } from 'node:path';

interface Branch<T> {
  items?: Set<T>;
  below?: Map<string, Branch<T>>;
}

const namesIn = (path: string) => path.split(sep).filter(Boolean);

/** Items by absolute path. A path without items takes no memory. */
export class PathIndex<T> {
  readonly #top: Branch<T> = {};

  add(path: string, item: T): void {
    let branch = this.#top;
    for (const name of namesIn(path)) {
      const below = (branch.below ??= new Map<string, Branch<T>>());
      below.set(name, (branch = below.get(name) ?? {}));
    }
    (branch.items ??= new Set()).add(item);
  }

  delete(path: string, item: T): void {
    const names = namesIn(path);
    const branches = this.#branchesTo(names);
    branches[names.length]?.items?.delete(item);
    for (let i = branches.length - 1; i > 0 && !branches[i]!.items?.size && !branches[i]!.below?.size; i--) {
      branches[i - 1]!.below!.delete(names[i - 1]!);
    }
  }

  /** The items at a path, at the folders above it, and at all that is under it. */
  *around(path: string): Iterable<T> {
    const names = namesIn(path);
    const branches = this.#branchesTo(names);
    for (const [i, { items, below }] of branches.entries()) {
      yield* items ?? [];
      if (i >= names.length) for (const branch of below?.values() ?? []) branches.push(branch);
    }
  }

  /** The branches from the top down along `names`, as far as they exist. */
  #branchesTo(names: readonly string[]): Branch<T>[] {
    const branches = [this.#top];
    for (const name of names) {
      const next = branches.at(-1)!.below?.get(name);
      if (!next) break;
      branches.push(next);
    }
    return branches;
  }
}
