// A queue may call one run's job in the async context of another run. That shows only if the other run has ended.
import { nameOf } from '@memokit/async';
import { context, enclosingFrame, type Frame } from './context';
import { DIRTY, invalidate, originOf, type Origin } from './graph';

interface Host {
  process?: { emitWarning?(message: string, type: string): void };
  console: { warn(message: string): void };
}

/** The names that were warned of, by group. A decorated method has an origin for each instance, but just one name. */
const warned = /* @__PURE__ */ new WeakMap<object, Set<string>>();

/** The run that a call of `dependsOn` or `dependsOnFile` counts for. If that run has ended, the read is lost. */
export function frameForRead(method: string, argument: string): Frame | undefined {
  const frame = enclosingFrame();
  if (frame?.key) return frame;
  // The frame of a persisted function outside any group has no node.
  if (!frame?.node) return;
  const origin = originOf(frame.node);
  // The job most likely belongs to another run of the same function. Nothing tells which, so none of them is kept.
  for (const node of context().pending) if (originOf(node) === origin && node.state !== DIRTY) invalidate(node);
  // It is normal for work to go on after a failure or a timeout, as the other branches of a `Promise.all` do.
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
