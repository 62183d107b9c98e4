/** Warns of entries that were stored before their function was edited. Only Node has one, and not in production. */
export interface SourceWatch {
  /** An entry is being read. */
  prepare(): void;
  noteStoring(createdAt: number): void;
  /** An entry has answered a call, or stands behind the entry of another function that may. */
  noteServed(createdAt: number | undefined): void;
  /** It never rejects. */
  clear(): Promise<void>;
}
