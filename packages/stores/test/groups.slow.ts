import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { start, temporaryFolder } from '../../../test/support/processes';
import { describeWithPostgres, describeWithRedis, startCluster, startPostgres, startRedis } from './support/servers';

const SIZE = 5;
const id = fc.nat(SIZE - 1);
const children = fc.array(id, { maxLength: 2 });
const graph = fc.array(fc.record({ even: children, odd: children, ms: fc.nat(20) }), {
  minLength: SIZE,
  maxLength: SIZE,
});
const kind = fc.constantFrom('call', 'call', 'call', 'tag', 'tag', 'delete');
const steps = fc.array(fc.record({ kind, id, at: fc.nat(1), ms: fc.nat(10) }), { minLength: 15, maxLength: 25 });

function startMember(spec, database, errors) {
  const child = start(process.execPath, [join(__dirname, 'support/member.cjs'), JSON.stringify(spec), database]);
  const waiting = [];
  (async () => {
    for (let line; (line = await child.nextLine());) {
      const { id, result, error } = JSON.parse(line);
      if (error) errors.push(error);
      else waiting[id](result);
    }
  })();
  return (...command) =>
    new Promise((resolve) => child.stdin.write(`${JSON.stringify([waiting.push(resolve) - 1, ...command])}\n`));
}

function twoProcesses(specOf) {
  test('in two processes, no call gets what an earlier invalidation has outdated, and the rest is kept', async () => {
    const database = join(temporaryFolder(), 'versions.json');
    const errors = [];
    const members = [0, 1].map((i) => startMember(specOf(i), database, errors));
    let round = 0;

    async function check(nodes, plan) {
      const [versions, announced] = [Array(SIZE).fill(0), Array(SIZE).fill(0)];
      function save() {
        writeFileSync(`${database}.new`, JSON.stringify(versions));
        renameSync(`${database}.new`, database);
      }
      async function take({ kind, id, at }) {
        const floor = [...announced];
        if (kind === 'call') return (await members[at]('call', id)).filter(([i, version]) => version < floor[i]);
        const version = ++versions[id];
        save();
        await members[at](kind, id);
        announced[id] = Math.max(announced[id], version);
        return [];
      }
      save();
      round++;
      await Promise.all(members.map((send) => send('open', `round ${round}`, nodes)));
      const outdated = [];
      for (const step of plan) outdated.push(take(step), await sleep(step.ms, []));
      expect((await Promise.all(outdated)).flat()).toEqual([]);

      const childrenOf = (i) => nodes[i][versions[i] % 2 ? 'odd' : 'even'].filter((child) => child < i);
      const plain = (i) => [[i, versions[i]], ...childrenOf(i).flatMap(plain)];
      const runs = await members[1]('runs');
      for (const send of members) for (let i = 0; i < SIZE; i++) expect(await send('call', i)).toEqual(plain(i));
      expect([await members[1]('runs'), errors]).toEqual([runs, []]);
    }
    await fc.assert(fc.asyncProperty(graph, steps, check), { numRuns: 10, endOnFailure: true });
  }, 170_000);
}

describe('on files', () => {
  const folder = temporaryFolder();
  twoProcesses(() => ({ kind: 'file', folder }));
});

describeWithRedis('on Redis', () => {
  describe.each([
    ['server', startRedis],
    ['cluster', startCluster],
  ])('as a %s', (topology, startServers) => {
    let port;
    beforeAll(async () => ({ port } = await startServers()));
    twoProcesses((i) => ({ kind: ['node-redis', 'ioredis'][i], topology, port }));
  });
});

describeWithPostgres('on PostgreSQL', () => {
  let server;
  beforeAll(async () => (server = await startPostgres()));
  twoProcesses(() => ({ kind: 'postgres', port: server.port }));
});
