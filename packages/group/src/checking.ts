// Whether a result is still right. Its sources are checked in the order of reading, without recursion.
import { context } from './context';
import { allowServing, earliest, hasPassed } from './deadlines';
import { CLEAN, DIRTY, invalidate, isNode, isSynchronous, markChanged, originOf, type Node } from './graph';

/**
 * A function that runs again calls its remaining sources, which may run again in turn, so the stack grows. Beyond this
 * depth, a check first updates all sources without recursion, even those that the function may no longer read.
 */
const EAGER_DEPTH = 100;

export const isDeep = (): boolean => context().depth > EAGER_DEPTH;

/** Failures are not cached, so the next call retries the function, unless it failed during this same check. */
const awaitsRetry = (node: Node): boolean => node.hasThrown && !context().errors.has(node);

/** The quick test that a node is current. If the answer is no, the full check in `isCurrent` may still say yes. */
export const isClean = (node: Node): boolean => node.state === CLEAN && !hasPassed(node.deadlines);

/**
 * Whether nothing that `root` has read has changed. The age of `root` itself is left to its cache. With `mayCompute`,
 * outdated synchronous sources run again to show whether their values differ. Without it, they count as changed.
 *
 * A pending root may have read values that are still served stale. That is allowed, since a new run would get the same
 * values.
 */
export function isCurrent(root: Node, mayCompute: boolean): boolean {
  if (isClean(root) && !awaitsRetry(root)) return true;
  const isEager = mayCompute && isDeep();
  const check = (root.checkedIn = ++context().sequence);
  for (let step: Step = { node: root, position: 0, parent: undefined }; ;) {
    const { node, parent } = step;
    // The node is in doubt: its pending run may still get a tag that was invalidated. See doubt.ts.
    if (node.missedTags) return false;
    const source = nextToCheck(step, isEager);
    if (source?.activity === 'running') node.links[step.position - 1]!.isChanged = true;
    else if (source) {
      // Visit each source once. An expired source never becomes clean, and would be walked once for each path to it.
      if (source.checkedIn === check) continue;
      source.checkedIn = check;
      step = { node: source, position: 0, parent: step };
    } else if (!parent) return conclude(root);
    else {
      step = parent;
      const isRight = conclude(node);
      if (isRight && !hasExpired(node)) {
        if (!(isEager && retries(step.node, node))) continue;
      } else if (isRight && allowServing(node.ownDeadlines)) {
        if (root.activity === 'pending') continue;
        // To mark the node as changed would end the sharing of the pending runs that have read it.
        if (!isSynchronous(originOf(root))) return false;
      }
      if (!mayCompute) return false;
      if (node.activity === 'idle' && originOf(node).updater?.deref()?.update(node)) continue;
      // A source that has only expired is not invalidated, because its cache may still serve it as a stale value.
      if (isRight) markChanged(node);
      else invalidate(node);
    }
  }
}

/** A node on the way from the root, and how many of its reads have been looked at. */
interface Step {
  readonly node: Node;
  position: number;
  readonly parent: Step | undefined;
}

/** The node's next source that must be checked. Stops at the first changed source, unless the check is eager. */
function nextToCheck(step: Step, isEager: boolean): Node | undefined {
  const { links, state } = step.node;
  if (!isEager && (state === DIRTY || (step.position > 0 && links[step.position - 1]?.isChanged))) return;
  while (step.position < links.length) {
    const { source, isChanged } = links[step.position++]!;
    if (isChanged && !isEager) return;
    if (isChanged || !isNode(source)) continue;
    if (!isClean(source) || source.activity === 'running' || (isEager && retries(step.node, source))) return source;
  }
}

/** Retrying a failure also retries the failures that it read. A long chain is therefore retried from the bottom. */
const retries = (reader: Node, source: Node): boolean => reader.hasThrown && awaitsRetry(source);

/** Marks a node clean if its sources are unchanged. Looks at all again, as the check ran code that may change them. */
function conclude(node: Node): boolean {
  if (node.state === DIRTY) return false;
  let deadlines = node.ownDeadlines;
  for (const { source, isChanged } of node.links) {
    if (isChanged || (isNode(source) && source.state !== CLEAN)) return false;
    if (isNode(source)) deadlines = earliest(deadlines, source.deadlines);
  }
  node.deadlines = deadlines;
  node.state = CLEAN;
  return true;
}

const hasExpired = (node: Node) => hasPassed(node.ownDeadlines) && !originOf(node).updater?.deref()?.isLive(node);

/** Runs `work` as a check. Errors of functions that ran for a check are kept until the outermost check ends. */
export function duringCheck<T>(work: () => T): T {
  const state = context();
  state.checks++;
  try {
    return work();
  } finally {
    if (--state.checks === 0 && state.errors.size > 0) state.errors.clear();
  }
}
