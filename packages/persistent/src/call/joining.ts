import type { Answer } from './answer';
import { isChangedArgument } from './located-call';
import type { PersistedRun } from './persisted-run';

/**
 * Waits for what `other` computes, and throws if its function fails. Gives nothing if the result is of no use to the
 * joiner, who must then try another run or compute.
 */
export async function join(joiner: PersistedRun, other: PersistedRun): Promise<Answer | undefined> {
  // Stepping aside invalidates a run, so the next line then returns.
  if (other.isOutOfDate) await other.stepAside();
  if (!other.isProducing) return;
  joiner.arrive();
  // Link the runs before waiting for the result: a run that ends without a reader forgets what it has read.
  joiner.trace?.join?.(other.trace!);

  if (!(await other.isCurrent()) || (await other.endsByBeingDropped())) return;
  if (joiner.trace && !(await other.trace!.holdsFor(joiner.trace))) return void (await other.stepAside());

  const answer = await other.answer.catch(unlessChangedArgument);
  if (answer?.failure) throw answer.failure.error;
  // An entry that `other` has only read from the store may be older than an invalidation that the joiner knows of.
  return answer?.origin === 'function' ? { origin: answer.origin, take: answer.take } : undefined;
}

function unlessChangedArgument(error: unknown): undefined {
  if (!isChangedArgument(error)) throw error;
}
