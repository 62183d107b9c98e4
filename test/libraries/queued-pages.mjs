// Builds 50 pages through a real queue, edits them all, and builds them again. Prints what came of that, as JSON.
import { EventEmitter } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Bottleneck from 'bottleneck';
import DataLoader from 'dataloader';
import fastq from 'fastq';
import pLimit from 'p-limit-3';
import PQueue from 'p-queue';
import { createGroup } from '../../dist/group.js';
import { memoizeAsync } from '../../dist/index.js';
import { dependsOnFile, fileStore, initMemoize } from '../../dist/persistent.js';

const concurrency = 4;

/** Each gives a function that takes a job, and promises its result. */
const QUEUES = {
  'p-queue'() {
    const queue = new PQueue({ concurrency });
    return (job) => queue.add(job);
  },
  fastq() {
    const queue = fastq.promise((job) => job(), concurrency);
    return (job) => queue.push(job);
  },
  bottleneck() {
    const limiter = new Bottleneck({ maxConcurrent: concurrency });
    return (job) => limiter.schedule(job);
  },
  'p-limit': () => pLimit(concurrency),
  dataloader() {
    const loader = new DataLoader((jobs) => Promise.all(jobs.map((job) => job())));
    return (job) => loader.load(job);
  },
  emitter() {
    const emitter = new EventEmitter().setMaxListeners(0);
    return (job) =>
      new Promise((resolve) => {
        emitter.once('ready', () => resolve(job()));
        void sleep(1).then(() => emitter.emit('ready'));
      });
  },
};

const [root, name] = process.argv.slice(2);
const warnings = [];
process.on('warning', ({ message }) => warnings.push(message));

async function buildTwice(isPersisted, isBound) {
  const folder = join(root, `${isPersisted}-${isBound}`);
  mkdirSync(folder);
  const files = Array.from({ length: 50 }, (_, id) => join(folder, `${id}.md`));
  const group = createGroup();
  const enqueue = QUEUES[name]();
  let runs = 0;
  const calls = new Map();
  const started = [];

  async function render(file) {
    // However slow the store is, one job reads after the first runs have ended. A batch ends only as a whole.
    if (started.push(file) === 40 && !['dataloader', 'emitter'].includes(name)) {
      await Promise.all(started.slice(0, 30).map((earlier) => calls.get(earlier)));
    }
    if (isPersisted) await dependsOnFile(file);
    else group.dependsOn(file);
    await sleep(10);
    return readFile(file, 'utf8');
  }
  function page(file) {
    runs++;
    const job = () => render(file);
    return enqueue(isBound ? group.bind(job) : job);
  }
  const member = isPersisted
    ? initMemoize(fileStore(join(folder, 'cache')), { name: 'site', version: '1', group })(page, 'page')
    : memoizeAsync(page, { group });
  const build = () => Promise.all(files.map((file) => calls.set(file, member(file)).get(file)));

  for (const file of files) writeFileSync(file, 'old');
  await build();
  runs = 0;
  if (isBound) await build();
  const needlessRuns = runs;
  // One page at a time, so that a read which went to another page cannot pass for this one's.
  let stale = 0;
  for (const file of files.toReversed()) {
    writeFileSync(file, 'edited');
    if (!isPersisted) await group.invalidateTag(file);
    if (await member.has(file)) stale++;
  }
  const edited = (await build()).filter((text) => text === 'edited').length;
  return { stale, edited, needlessRuns, warnings: warnings.splice(0) };
}

const results = { memory: {}, persisted: {} };
for (const [kind, result] of Object.entries(results)) {
  result.plain = await buildTwice(kind === 'persisted', false);
  result.bound = await buildTwice(kind === 'persisted', true);
}
console.log(JSON.stringify(results));
