/** More than the files of a large build. */
const KEPT = 125_000;

/** By path. It keeps the entries that were set last: at least `KEPT`, and at most twice as many. */
export class RecentMap<V> {
  #newer = new Map<string, V>();
  #older = new Map<string, V>();

  get(path: string): V | undefined {
    return this.#newer.get(path) ?? this.#older.get(path);
  }

  set(path: string, value: V): void {
    if (this.#newer.set(path, value).size < KEPT) return;
    this.#older = this.#newer;
    this.#newer = new Map();
  }
}
