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

let isPinned = false;

/** Two cores can differ by a factor of two for seconds. Where there is `taskset`, every main thread gets the first. */
function pin() {
  if (!isPinned) spawnSync('taskset', ['--pid', '--cpu-list', '0', String(process.pid)]);
  isPinned = true;
}

/** In a worker: lets each of the others have a turn. */
export async function passTurn() {
  pin();
  process.send(TURN);
  await once(process, 'message');
}
