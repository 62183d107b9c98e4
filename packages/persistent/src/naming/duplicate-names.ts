import { clearBetweenTests } from '@memokit/core';
import type { Host } from '../host';
import { areDifferent, describeDefinition, type Definition } from './definition';

interface Holder {
  readonly prefix: string;
  readonly fn: WeakRef<object>;
  readonly place: string | undefined;
  readonly definition: Definition;
}

let holders: Map<string, Set<Holder>> | undefined;
let finalizer: FinalizationRegistry<Holder> | undefined;

function forget(holder: Holder): void {
  const sameName = holders!.get(holder.prefix);
  if (sameName?.delete(holder) && sameName.size === 0) holders!.delete(holder.prefix);
}

/**
 * Warns if a different live function has the same names. A reloaded or copied function is not a different one.
 * Any two stores may be the same place, unless `placeOf` tells them apart.
 */
export function claimName(host: Host, prefix: string, fn: object, place: string | undefined): void {
  const sameName = (holders ??= new Map<string, Set<Holder>>()).get(prefix) ?? new Set();
  const others = Array.from(sameName).filter(
    (other) => other.fn.deref() && (!place || !other.place || place === other.place),
  );
  if (others.some((other) => other.fn.deref() === fn)) return;
  const definition = describeDefinition(fn, host.currentPlace?.());
  if (others.some((other) => areDifferent(other.definition, definition)))
    host.warn(`Two functions are persisted as ${prefix}. On one store they get each other's results: rename one.`);
  const holder = { prefix, fn: new WeakRef(fn), place, definition };
  holders.set(prefix, sameName.add(holder));
  // The next test may persist a new mock under this name.
  clearBetweenTests(holders);
  (finalizer ??= new FinalizationRegistry(forget)).register(fn, holder);
}
