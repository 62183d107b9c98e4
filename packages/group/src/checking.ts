// Whether a result is still right. Its sources are checked in the order of reading, without recursion.
import { context } from './context';
import { allowServing, earliest, hasPassed } from './deadlines';
import { CLEAN, DIRTY, invalidate, isNode, isSynchronous, markChanged, originOf, type Node } from './graph';

/**
 * A function that runs again calls the sources that it reads after the changed one, and those may run again in turn.
 * From this depth on, they are all brought up to date first, though the function may no longer want them.
 */
const EAGER_DEPTH = 100;

export const isDeep = (): boolean => context().depth > EAGER_DEPTH;

/** A failure is not kept, so the next call runs it again, unless it has just failed in this check. */
const awaitsRetry = (node: Node): boolean => node.hasThrown && !context().errors.has(node);

/** The quick answer. Where it is no, `isCurrent` may still say yes. */
export const isClean = (node: Node): boolean => node.state === CLEAN && !hasPassed(node.deadlines);

/**
 * Whether nothing that `root` has read has changed. Its own age is its cache's matter. If the check `mayCompute`,
 * synchronous sources run again to tell whether they have changed, and otherwise they are taken to.
 *
 * A pending root may have read values that are still served stale, since a new run would be served the same.
 */
export function isCurrent(root: Node, mayCompute: boolean): boolean {
  if (isClean(root) && !awaitsRetry(root)) return true;
  const isEager = mayCompute && isDeep();
  const check = (root.checkedIn = ++context().sequence);
  for (let step: Step = { node: root, position: 0, parent: undefined }; ;) {
    const { node, parent } = step;
    // It may yet turn out to have a tag that was invalidated, and nothing can tell now.
    if (node.missedTags) return false;
    const source = nextToCheck(step, isEager);
    if (source?.activity === 'running') node.links[step.position - 1]!.isChanged = true;
    else if (source) {
      // A source may stay past its deadline, and would be walked once for each way that leads to it.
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
      // One that has only expired may still be served, as a stale value.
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

/** The next source of a node that needs a look of its own, up to the first that has changed. */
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

/** The retry of a failure retries the failures that it has read, so a long chain of them must start from its bottom. */
const retries = (reader: Node, source: Node): boolean => reader.hasThrown && awaitsRetry(source);

/** Makes a node clean if its sources have turned out unchanged. Checking them has run code that may have changed any. */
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

/** Runs a check, and what follows from it. The errors that it has met are kept until the outermost has ended. */
export function duringCheck<T>(work: () => T): T {
  const state = context();
  state.checks++;
  try {
    return work();
  } finally {
    if (--state.checks === 0 && state.errors.size > 0) state.errors.clear();
  }
}
