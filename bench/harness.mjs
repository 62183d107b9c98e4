import { fork } from 'node:child_process';
import { once } from 'node:events';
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

/** Of several rounds, the one in which the first contender's ratio to the best other is the median, or just below. */
function typical(rounds) {
  const ratioIn = ([ours, ...others]) => Math.min(...others) / ours;
  return rounds.toSorted((a, b) => ratioIn(a) - ratioIn(b) || 0)[(rounds.length - 1) >> 1];
}

/**
 * By contender, the figures that `measure` gives. Costs compare only within a round, in which all run side by side.
 * So the figures for one piece of work all come from one round.
 */
export async function compare(names, rounds, measure) {
  const results = [];
  while (results.length < rounds) {
    const order = results.length % 2 ? names.toReversed() : names;
    const figures = await Promise.all(order.map((name) => measure(name)));
    results.push(names.map((name) => figures[order.indexOf(name)]));
  }
  const byWork = results[0][0].map((_, i) => typical(results.map((round) => round.map((figures) => figures[i]))));
  return Object.fromEntries(names.map((name, contender) => [name, byWork.map((figures) => figures[contender])]));
}

/** For cases that are not compared with each other: by case, the least over `rounds` of each figure. */
export async function leastOf(cases, rounds, measure) {
  const results = {};
  for (const name of cases) {
    const runs = [];
    while (runs.length < rounds) runs.push(await measure(name));
    results[name] = runs[0].map((_, i) => Math.min(...runs.map((figures) => figures[i])));
  }
  return results;
}

/** The figure at `index` of each contender in what `compare` gave. */
export const column = (results, index) =>
  Object.fromEntries(Object.entries(results).map(([name, figures]) => [name, figures[index]]));
