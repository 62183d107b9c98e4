export interface Clearable {
  clear?(): void;
  /** Called once every target is empty, so it may read any of them. */
  afterClearAll?(): void;
}

type Host = Record<symbol, ((target: Clearable) => void) | undefined>;

/**
 * Lets `clearAll()` clear `target`, which must live as long as its memoized function. Importing `memokit/testing`
 * installs the global hook, so nothing is registered without that import.
 */
export function clearBetweenTests(target: Clearable): void {
  (globalThis as Host)[Symbol.for('memokit.testing')]?.(target);
}
