// The processes of a comparison take turns, one batch each. A shared machine changes its speed from one second to
// the next, and so they all meet the same conditions.
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';

export const TURN = 'turn';

let lastTurn = Promise.resolve();

/** In the parent: waits until all who asked before have had their turns, and gives the function that ends this one. */
export function waitForTurn() {
  const previous = lastTurn;
  let endTurn;
  lastTurn = new Promise((resolve) => (endTurn = resolve));
  return previous.then(() => endTurn);
}

export const canPin = () => spawnSync('taskset', ['--cpu-list', '0', 'true']).status === 0;

let isPinned = false;

/** In a worker. Two cores can differ by a factor of two for seconds, so every main thread is given the first. */
export function pinToCore() {
  if (!isPinned) spawnSync('taskset', ['--pid', '--cpu-list', '0', String(process.pid)]);
  isPinned = true;
}

/** In a worker: lets each of the others have a turn. */
export async function passTurn() {
  process.send(TURN);
  await once(process, 'message');
}
