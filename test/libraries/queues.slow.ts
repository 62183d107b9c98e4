import { node, temporaryFolder } from '../support/processes';

const buildWith = async (name) => JSON.parse(await node([`${__dirname}/queued-pages.mjs`, temporaryFolder(), name]));

const RIGHT = { stale: 0, edited: 50, needlessRuns: 0, warnings: [] };

test.each(['p-queue', 'fastq', 'bottleneck', 'p-limit'])('%s gets a warning, and is right with bind', async (name) => {
  const { memory, persisted } = await buildWith(name);
  expect(memory.plain.warnings).toEqual([expect.stringMatching(/^dependsOn\(.* page .*group\.bind/)]);
  expect(persisted.plain.warnings).toEqual([expect.stringMatching(/^dependsOnFile\(.*page .*group\.bind/)]);
  expect(memory.plain.stale).toBeLessThan(25);
  expect([memory.bound, persisted.bound]).toEqual([RIGHT, RIGHT]);
});

test.each(['dataloader', 'emitter'])('%s loses reads without a warning, and is right with bind', async (name) => {
  const { memory, persisted } = await buildWith(name);
  expect(memory.plain).toMatchObject({ stale: 49, warnings: [] });
  expect([memory.bound, persisted.bound]).toEqual([RIGHT, RIGHT]);
});
