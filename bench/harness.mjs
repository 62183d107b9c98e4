import { fork } from 'node:child_process';
import { once } from 'node:events';
import { median } from './timing.mjs';
import { TURN, waitForTurn } from './turns.mjs';

/** Calls an export of a suite in a process of its own. Only one such process works at a time. */
export async function isolated(suite, name, ...input) {
  let endTurn = await waitForTurn();
  const child = fork(new URL('worker.mjs', import.meta.url), [suite, name, JSON.stringify(input)], {
    execArgv: ['--expose-gc'],
    env: { ...process.env, NODE_ENV: 'production' },
  });
  let result;
  child.on('message', async (message) => {
    if (message !== TURN) return void (result = message);
    endTurn();
    endTurn = await waitForTurn();
    child.send(TURN);
  });
  const [code] = await once(child, 'close');
  endTurn();
  if (code !== 0) throw new Error(`${name}(${input[0]}) failed`);
  return result;
}

/** By contender, the median over `rounds` of each figure that `measure` gives. */
export async function compare(names, rounds, measure) {
  const runs = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    const order = round % 2 ? names.toReversed() : names;
    await Promise.all(order.map(async (name) => runs[name].push(await measure(name))));
  }
  return Object.fromEntries(
    names.map((name) => [name, runs[name][0].map((_, i) => median(runs[name].map((figures) => figures[i])))]),
  );
}

/** The figure at `index` of each contender in what `compare` gave. */
export const column = (results, index) =>
  Object.fromEntries(Object.entries(results).map(([name, figures]) => [name, figures[index]]));
