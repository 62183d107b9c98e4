/** A `FinalizationRegistry`, on a host that has them. Hermes does not, so nothing may rely on the callback. */
export const createFinalizer = <T>(onCollected: (held: T) => void): FinalizationRegistry<T> | undefined =>
  typeof FinalizationRegistry === 'function' ? new FinalizationRegistry(onCollected) : undefined;
