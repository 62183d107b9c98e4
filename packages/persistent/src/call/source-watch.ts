/** Warns of entries that were stored before their function was edited. Exists only on Node, outside production. */
export interface SourceWatch {
  /** Called when an entry is about to be read. */
  prepare(): void;
  noteStoring(createdAt: number): void;
  /** Called when an entry has answered a call, or was checked for another function's entry that refers to it. */
  noteServed(createdAt: number | undefined): void;
  /** Called when the function's entries are cleared. Never rejects. */
  clear(): Promise<void>;
}
