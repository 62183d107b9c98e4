// A queue may call one run's job in the async context of another run, so the job's reads are lost. The mistake can be
// noticed only if the other run has ended.
import { nameOf } from '@memokit/async';
import { context, enclosingFrame, type Frame } from './context';
import { DIRTY, invalidate, originOf, type Node, type Origin } from './graph';

interface Host {
  process?: { emitWarning?(message: string, type: string): void };
  console: { warn(message: string): void };
}

/** The names that were warned of, by group. A decorated method has an origin for each instance, but just one name. */
const warned = /* @__PURE__ */ new WeakMap<object, Set<string>>();

/** Without a limit, a queue of n jobs would leave n² dependencies. */
const MOST_LOST_READS = 100;

/** By pending run, how many lost reads it has taken. */
const lostReads = /* @__PURE__ */ new WeakMap<Node, number>();

/**
 * Returns the run that a call of `dependsOn` or `dependsOnFile` counts for. If that run has ended, the read is lost.
 * The read may belong to any pending run of the same function, so `addTo` adds it to each. A run that cannot take the
 * read is invalidated.
 *
 * It is normal for work to go on after a failure or a timeout, as the other branches of a `Promise.all` do. So a read
 * after those causes no warning, and invalidates no run.
 */
export function frameForRead(method: string, argument: string, addTo?: (node: Node) => void): Frame | undefined {
  const frame = enclosingFrame();
  if (frame?.key) return frame;
  // The frame of a persisted function outside any group has no node. A bound job belongs to no other run.
  if (!frame?.node || frame.isBound) return;
  const origin = originOf(frame.node);
  for (const node of context().pending) {
    if (originOf(node) !== origin || node.state === DIRTY) continue;
    const count = lostReads.get(node) ?? 0;
    if (addTo && count < MOST_LOST_READS) {
      lostReads.set(node, count + 1);
      addTo(node);
    } else if (frame.hasReturned) invalidate(node);
  }
  if (frame.hasReturned) warnOnce(origin, `${method}(${JSON.stringify(argument)})`);
}

function warnOnce(origin: Origin, call: string): void {
  const { name, audience } = origin;
  // Functions without a name have nothing in common, so each gets its own warning.
  const scope = (name !== nameOf(() => {}) && audience) || origin;
  const names = warned.get(scope) ?? new Set();
  if (names.has(name)) return;
  warned.set(scope, names.add(name));
  const message =
    `${call} came after its run of ${name} had ended, so a result may go stale. ` +
    'Wrap each job for a queue in group.bind, or use group.untracked if the read should count for nobody';
  const host = globalThis as unknown as Host;
  if (host.process?.emitWarning) host.process.emitWarning(message, 'MemokitWarning');
  else host.console.warn(`memokit: ${message}`);
}
