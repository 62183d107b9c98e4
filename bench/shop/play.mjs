import { fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { now } from './pace.mjs';

/** Time for every process to hear when to start. */
const LEAD = 100;

function startProcess() {
  const child = fork(new URL('process.mjs', import.meta.url), { env: { ...process.env, NODE_ENV: 'production' } });
  const closed = once(child, 'close');
  return {
    async ask(message) {
      child.send(message);
      const failure = closed.then(() => Promise.reject(new Error('A process of the shop ended without an answer.')));
      const [reply] = await Promise.race([once(child, 'message'), failure]);
      return reply;
    },
    stop() {
      child.kill();
      return closed;
    },
  };
}

/**
 * Starts a process for each plan, all on one empty cache, and gives the sum of what they saw.
 * A plan has `visits` to pages, `changes` to tags, or both, each as `{ items, perSecond }`.
 * The memory hits of its first `earlyVisits` are not counted.
 */
export async function play(contender, runTime, plans) {
  const setup = { ...contender, name: randomUUID() };
  const processes = plans.map(startProcess);
  try {
    // In turn, because bentocache fails if two processes create its table at once.
    for (const [i, plan] of plans.entries()) await processes[i].ask({ setup, runTime, ...plan });
    const startAt = now() + LEAD;
    const reports = await Promise.all(processes.map(({ ask }) => ask(startAt)));
    const total = (count) => reports.reduce((sum, report) => sum + report[count], 0);
    return {
      runs: total('runs'),
      memoryHits: total('memoryHits'),
      answers: reports.flatMap(({ answers }) => answers),
      invalidations: reports.flatMap(({ invalidations }) => invalidations),
    };
  } finally {
    await Promise.all(processes.map(({ stop }) => stop()));
  }
}
