/** With fake timers and no `MessageChannel`, a turn of the event loop counts as ended after this many `await`s. */
const MOST_AWAITS = 1000;

/**
 * Recognizes a fake timer. The fakes of Jest, Vitest and Sinon have a `clock`, Jest's legacy fakes are mocks, and the
 * fakes of `node:test` are bound methods. Mistaking a real timer for a fake costs little: `afterThisTurn` then waits in
 * two ways, and the work still runs once.
 */
const isFake = (timer: { name: string }) =>
  'clock' in timer || '_isMockFunction' in timer || timer.name.startsWith('bound #');

/** Calls `work` soon, by means that fake timers leave alone. */
async function withoutTimers(work: () => void): Promise<void> {
  if (typeof MessageChannel === 'function') {
    const { port1, port2 } = new MessageChannel();
    await new Promise((onmessage) => {
      Object.assign(port1, { onmessage });
      port2.postMessage(0);
    });
    port1.close();
  } else {
    for (let i = 0; i < MOST_AWAITS; i++) await undefined;
  }
  work();
}

/** Calls `work` once the event loop has done all that is due now, even if a test has stopped the clock. */
export function afterThisTurn(work: () => void): void {
  const hasImmediate = typeof setImmediate === 'function';
  const start: (work: () => void) => unknown = hasImmediate ? setImmediate : setTimeout;
  if (!isFake(start)) return void start(work);

  // The fake timer is set too, so that a test which advances the clock finds the work done.
  const cancel = (hasImmediate ? globalThis.clearImmediate : clearTimeout) as ((timer: unknown) => void) | undefined;
  let isDone = false;
  const timer = start(workOnce);
  void withoutTimers(workOnce);
  function workOnce(): void {
    if (isDone) return;
    isDone = true;
    cancel?.(timer);
    work();
  }
}
