export interface Clearable {
  clear?(): void;
  /** Called once every target is empty, so it may read any of them. */
  afterClearAll?(): void;
}

type Host = Record<symbol, ((target: Clearable) => void) | undefined>;

/**
 * Lets `clearAll()` of `memokit/testing` clear `target`, which must live as long as its function. That entry point
 * installs the global function, so without it nothing is registered.
 */
export function clearBetweenTests(target: Clearable): void {
  (globalThis as Host)[Symbol.for('memokit.testing')]?.(target);
}
