const FIRST_SWEEP = 64;

interface Entry {
  readonly bytes: Uint8Array;
  readonly until: number;
}

/** Bytes that may expire. No timer runs: expired entries are removed when read, or when the entry count has doubled. */
export class MemoryEntries {
  readonly #entries = new Map<string, Entry>();
  #sweepAt = FIRST_SWEEP;

  get(key: string): Uint8Array | undefined {
    const entry = this.#entries.get(key);
    if (entry && Date.now() < entry.until) return entry.bytes;
    this.#entries.delete(key);
  }

  set(key: string, bytes: Uint8Array, ttl = Infinity): void {
    this.#entries.set(key, { bytes, until: Date.now() + ttl });
    if (this.#entries.size >= this.#sweepAt) this.#sweep();
  }

  delete(key: string): void {
    this.#entries.delete(key);
  }

  keys(): string[] {
    return Array.from(this.#entries.keys());
  }

  clear(): void {
    this.#entries.clear();
    this.#sweepAt = FIRST_SWEEP;
  }

  #sweep(): void {
    const now = Date.now();
    for (const [key, { until }] of this.#entries) if (now >= until) this.#entries.delete(key);
    this.#sweepAt = Math.max(FIRST_SWEEP, 2 * this.#entries.size);
  }
}
