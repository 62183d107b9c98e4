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

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/**
 * One figure for each contender, from several rounds of them. Costs compare only within a round. So each round is
 * scaled to the pace of the fastest, its geometric mean, before the median is taken.
 */
function typical(rounds) {
  const paces = rounds.map((figures) =>
    figures.reduce((product, figure) => product * figure ** (1 / figures.length), 1),
  );
  const scales = paces.map((pace) => Math.min(...paces) / pace || 1);
  return rounds[0].map((_, i) => median(rounds.map((figures, round) => figures[i] * scales[round])));
}

/** By contender, the figures that `measure` gives. In each of the `rounds`, they all run side by side. */
export async function compare(names, rounds, measure) {
  const results = [];
  while (results.length < rounds) results.push(await Promise.all(names.map((name) => measure(name))));
  const byFigure = results[0][0].map((_, i) => typical(results.map((round) => round.map((figures) => figures[i]))));
  return Object.fromEntries(names.map((name, contender) => [name, byFigure.map((figures) => figures[contender])]));
}

/** The figure at `index` of each contender in what `compare` gave. */
export const column = (results, index) =>
  Object.fromEntries(Object.entries(results).map(([name, figures]) => [name, figures[index]]));
