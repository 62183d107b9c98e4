/** Drive does not say how far its search may lag. This is far longer than the usual seconds. */
const REMEMBERED_FOR = 600_000;

/** The files that this store has lately named or removed, of which Drive's search may not know yet. */
export class RecentChanges {
  /** By file id, oldest first. A file that was removed has no name. */
  readonly #changes = new Map<string, { name: string | undefined; at: number }>();

  noteNamed(id: string, name: string): void {
    this.#note(id, name);
  }

  noteRemoved(id: string): void {
    this.#note(id, undefined);
  }

  hasName(id: string, name: string): boolean {
    return this.#changes.get(id)?.name === name;
  }

  isRemoved(id: string): boolean {
    return this.#changes.has(id) && this.#changes.get(id)!.name === undefined;
  }

  /** The ids of the files that were given this name, or any. */
  idsNamed(name?: string): Set<string> {
    this.#forgetOld();
    const ids = new Set<string>();
    for (const [id, change] of this.#changes) if (change.name && (!name || change.name === name)) ids.add(id);
    return ids;
  }

  #note(id: string, name: string | undefined): void {
    this.#changes.delete(id);
    this.#changes.set(id, { name, at: Date.now() });
  }

  #forgetOld(): void {
    for (const [id, { at }] of this.#changes) {
      if (Date.now() - at < REMEMBERED_FOR) return;
      this.#changes.delete(id);
    }
  }
}
