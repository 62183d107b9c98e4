import { setImmediate } from 'node:timers/promises';
import { memoizeAsync } from '@memokit/async';
import { lastCallCache, lruCache, mapCache, s3FifoCache, ttlCache, weakCache } from '@memokit/caches';
import { sameArgs } from '@memokit/core';
import { createGroup } from '@memokit/group';
import { memoize } from '@memokit/presets';
import fc from 'fast-check';
import { deferred, flush, manualClock, outcomeOf } from '../../../test/support/async';
import { twoTiers } from '../../../test/support/caches';

const RUNS = { seed: 1, numRuns: Number(process.env.MODEL_RUNS ?? 400) };
const [CELLS, FUNCTIONS, SOURCES, LIFE] = [9, 3, 2, 10];

const roomy = { map: mapCache, weak: weakCache, tiers: () => twoTiers(lruCache({ max: 1 }), mapCache()) };
const small = {
  last: lastCallCache,
  lru: () => lruCache({ max: 2 }),
  s3: () => s3FifoCache({ max: 2 }),
  custom: () => () => lruCache({ max: 2 })(),
};
const modes = { plain: {}, key: { key: (id) => `#${id}` }, equals: { key: (id) => id, equals: sameArgs } };

const aRead = fc.record({
  kind: fc.constantFrom('cell', 'cell', 'caught', 'input', 'tag'),
  at: fc.nat(CELLS),
});
const aCell = fc.record({
  first: aRead,
  branches: fc.tuple(fc.array(aRead, { maxLength: 3 }), fc.array(aRead, { maxLength: 3 })),
  throwsAt: fc.nat(8),
  isLeaf: fc.constantFrom(false, false, true),
});
const aGraph = (caches) =>
  fc.record({
    cells: fc.array(aCell, { minLength: CELLS, maxLength: CELLS }),
    functions: fc.array(
      fc.record({
        cache: fc.constantFrom(...Object.keys(caches)),
        mode: fc.constantFrom(...Object.keys(modes)),
        ages: fc.boolean(),
        isDeclared: fc.boolean(),
      }),
      { minLength: FUNCTIONS, maxLength: FUNCTIONS },
    ),
  });
const someSteps = (...kinds) =>
  fc.array(fc.record({ kind: fc.constantFrom(...kinds), at: fc.nat(CELLS - 1), value: fc.nat(2) }), {
    maxLength: 50,
    size: 'max',
  });
const CHANGES = ['input', 'input', 'tag', 'delete', 'clear', 'set', 'time', 'clearGroup'];

/** A cell's formula, which yields each of its reads. A cell reads only lower ones, and what it reads first picks the rest. */
function* formula(cells, id) {
  function* valueOf({ kind, at }) {
    if (kind === 'input' || kind === 'tag' || id === 0) return yield [kind === 'tag' ? kind : 'input', at % SOURCES];
    try {
      return yield ['cell', at % id];
    } catch (error) {
      if (kind === 'caught' && error === 'failed') return 1;
      throw error;
    }
  }
  const { first, branches, throwsAt, isLeaf } = cells[id];
  if (isLeaf) return yield ['own', id];
  let sum = yield* valueOf(first);
  for (const read of branches[sum % 2]) sum += yield* valueOf(read);
  sum += yield ['own', id];
  if (sum === throwsAt) throw 'failed';
  return sum % 3;
}

function attempt(work) {
  try {
    return { value: work() };
  } catch (error) {
    return { error };
  }
}

const resume = (steps, outcome) => ('error' in outcome ? steps.throw(outcome.error) : steps.next(outcome.value));

function evaluate(steps, read) {
  let step = steps.next();
  while (!step.done) step = resume(steps, attempt(read.bind(undefined, ...step.value)));
  return step.value;
}

/** What the cells read. A cell's `own` datum is out of the group's sight, and changes only with a control or with age. */
class World {
  group = createGroup();
  clock = manualClock();
  data = { input: Array(SOURCES).fill(0), tag: Array(SOURCES).fill(0), own: Array(CELLS).fill(0) };
  inputs = this.data.input.map((value) => this.group.input(value));
  members = [];
  /** By `kind:index`, the step at which something last changed. */
  changedAt = new Map();
  step = 0;

  constructor(graph) {
    this.graph = graph;
  }
  memberOf = (id) => this.members[id % FUNCTIONS];
  expected = (id) =>
    evaluate(formula(this.graph.cells, id), (kind, at) => (kind === 'cell' ? this.expected(at) : this.data[kind][at]));

  read(kind, at) {
    if (kind === 'cell') return this.memberOf(at)(at);
    if (kind === 'input') return this.inputs[at].get();
    if (kind === 'tag') this.group.dependsOn(`tag${at}`);
    return this.data[kind][at];
  }

  write(kind, at, value) {
    this.data[kind][at] = value;
    this.changedAt.set(`${kind}:${at}`, this.step);
  }

  writeOwn(isAffected, value) {
    for (let id = 0; id < CELLS; id++) if (isAffected(id)) this.write('own', id, value);
  }

  change({ kind, at, value }) {
    const member = this.memberOf(at);
    const source = at % SOURCES;
    if (kind === 'input') {
      if (value !== this.data.input[source]) this.write(kind, source, value);
      this.inputs[source].set(value);
    } else if (kind === 'tag') {
      this.write(kind, source, value);
      this.group.invalidateTag(`tag${source}`);
    } else if (kind === 'clear') {
      this.writeOwn((id) => this.memberOf(id) === member, value);
      member.clear();
    } else if (kind === 'clearGroup') {
      this.writeOwn(() => true, value);
      this.group.clear();
    } else if (kind === 'time') {
      this.clock.time += LIFE;
      // A failure has no entry, and so no age.
      const ages = (id) => this.graph.functions[id % FUNCTIONS].ages;
      for (let id = 0; id < CELLS; id++) {
        if (ages(id)) {
          if (this.isConstant(id)) this.write('own', id, value);
          else this.changedAt.set(`age:${id}`, this.step);
        }
      }
    } else {
      this.write('own', at, value);
      if (kind === 'deleteWhere' && member.deleteWhere) member.deleteWhere(([id]) => id === at);
      else if (kind === 'ownTag' && member.invalidateTag) member.invalidateTag(`own${at}`);
      else if (kind === 'set' && this.isConstant(at)) member.set([at], value);
      else member.delete(at);
    }
  }

  /** A value that is given to `set` has read nothing, so it is right only for a cell that reads nothing else. */
  isConstant = (id) => this.graph.cells[id].isLeaf;
}

function optionsOf(world, { cache, mode, ages }, caches) {
  const inner = caches[cache]();
  const recipe = ages ? ttlCache({ maxAge: LIFE, now: world.clock.now, cache: inner }) : inner;
  return { group: world.group, cache: recipe, ...modes[cache === 'weak' ? 'plain' : mode] };
}

function runSync(graph, steps, caches, onRun) {
  const world = new World(graph);
  const compute = (id) => {
    const reads = [];
    const outcome = attempt(() =>
      evaluate(formula(graph.cells, id), (...read) => (reads.push(read), world.read(...read))),
    );
    onRun?.(world, id, reads, outcome);
    if ('error' in outcome) throw outcome.error;
    return outcome.value;
  };
  world.members = graph.functions.map((settings) => memoize(compute, optionsOf(world, settings, caches)));
  for (const step of steps) {
    world.step++;
    if (step.kind !== 'call') world.change(step);
    else expect(attempt(() => world.read('cell', step.at))).toEqual(attempt(() => world.expected(step.at)));
  }
}

const syncSteps = someSteps(...CHANGES, ...Array(12).fill('call'));

test('each answer is the unmemoized one, whatever is evicted', () => {
  const caches = { ...roomy, ...small };
  fc.assert(
    fc.property(aGraph(caches), syncSteps, (graph, steps) => runSync(graph, steps, caches)),
    RUNS,
  );
});

test('without eviction, a function runs only if something that it read has changed', () => {
  fc.assert(
    fc.property(aGraph(roomy), syncSteps, (graph, steps) => {
      const lastRuns = new Map();
      const needless = [];
      runSync(graph, steps, roomy, ({ changedAt, step }, id, reads, outcome) => {
        const last = lastRuns.get(id);
        const since = (name) => changedAt.get(name) > last.step;
        // A control is a change of its result. A failure has no value to compare, so all that lies below it counts.
        const hasChanged = ([kind, at, below]) =>
          since(`${kind}:${at}`) ||
          (kind === 'cell' && (since(`own:${at}`) || since(`age:${at}`) || below.some(mayHaveChanged)));
        const mayHaveChanged = (read) => hasChanged(read) || (read[0] === 'cell' && read[3].some(mayHaveChanged));
        if (last && !last.hasFailed && !since(`age:${id}`) && !last.reads.some(hasChanged)) needless.push({ id, step });
        if (last && last.value !== outcome.value) changedAt.set(`cell:${id}`, step);
        const detailed = reads.map(([kind, at]) => {
          const source = kind === 'cell' ? lastRuns.get(at) : undefined;
          return [kind, at, source?.hasFailed ? source.reads : [], source?.reads ?? []];
        });
        lastRuns.set(id, { step, reads: detailed, value: outcome.value, hasFailed: 'error' in outcome });
      });
      expect(needless).toEqual([]);
    }),
    RUNS,
  );
});

test('in any order of events, an async call settles, and gets nothing that had changed before it', async () => {
  const caches = { ...roomy, ...small };
  const steps = someSteps(
    ...CHANGES,
    'deleteWhere',
    'ownTag',
    'refresh',
    ...Array(12).fill('call'),
    ...Array(12).fill('go'),
  );
  await fc.assert(
    fc.asyncProperty(aGraph(caches), steps, fc.scheduler(), async (graph, steps, scheduler) => {
      const world = new World(graph);
      // A result carries all that it was computed from, each with the step at which it was read.
      const run = async (id) => {
        const reads = [];
        const steps = formula(graph.cells, id);
        try {
          let step = steps.next();
          while (!step.done) {
            const [kind, at] = step.value;
            let outcome;
            if (kind === 'cell') {
              const { value, error } = await outcomeOf(Promise.resolve().then(() => world.read(kind, at)));
              outcome = (value ?? error).outcome;
              reads.push(...(value ?? error).reads);
            } else {
              outcome = { value: world.read(kind, at) };
              reads.push({ name: `${kind}:${at}`, step: world.step });
            }
            if (at % 2) await scheduler.schedule(Promise.resolve());
            step = resume(steps, outcome);
          }
          return { outcome: { value: step.value }, reads };
        } catch (error) {
          if (error !== 'failed') throw error;
          throw { outcome: { error }, reads };
        }
      };
      const tags = (_, [id]) => [`own${id}`];
      world.members = graph.functions.map((settings) => {
        const options = optionsOf(world, { ...settings, ages: false }, caches);
        const maxAge = settings.ages ? LIFE : Infinity;
        return settings.isDeclared
          ? memoize(run, optionsOf(world, settings, caches))
          : memoizeAsync(run, { ...options, maxAge, now: world.clock.now, tags });
      });

      const problems = [];
      let unsettled = 0;
      function call(id, ask = () => world.read('cell', id)) {
        const [changedAt, expected] = [new Map(world.changedAt), attempt(() => world.expected(id))];
        unsettled++;
        return outcomeOf(ask()).then(({ value, error }) => {
          unsettled--;
          const { outcome, reads } = value ?? error;
          if (!reads) return problems.push(error);
          problems.push(...reads.filter(({ name, step }) => step < changedAt.get(name)));
          const isUndisturbed = [...world.changedAt].every(([name, step]) => changedAt.get(name) === step);
          if (isUndisturbed && outcome.value !== expected.value) problems.push({ id, outcome, expected });
        });
      }
      async function drain() {
        for (await setImmediate(); scheduler.count() > 0; await setImmediate()) await scheduler.waitNext(1);
      }

      for (const step of steps) {
        const { kind, at, value } = step;
        const member = world.memberOf(at);
        // Age counts from the end of a run, and a refresh is a change once it has ended.
        if (kind === 'time' || kind === 'refresh') await drain();
        world.step++;
        if (kind === 'call') call(at);
        else if (kind === 'go') await scheduler.waitNext(Math.min(scheduler.count(), 1)).then(flush);
        else if (kind === 'refresh' && member.refresh && world.isConstant(at)) {
          world.write('own', at, value);
          call(at, () => member.refresh(at));
          await drain();
        } else if (kind === 'set' && world.isConstant(at)) {
          world.write('own', at, value);
          const reads = [{ name: `own:${at}`, step: world.step }];
          member.set([at], Promise.resolve({ outcome: { value }, reads }));
        } else world.change(step);
      }
      await drain();
      for (let id = 0; id < CELLS; id++) call(id);
      await drain();
      expect([problems, unsettled]).toEqual([[], 0]);
    }),
    { ...RUNS, numRuns: RUNS.numRuns / 2 },
  );
});

test('an invalidation that covers nothing changes no count of runs or hits, and no answer', async () => {
  async function play(graph, steps, disturb) {
    const world = new World(graph);
    const [waiting, answers] = [[], []];
    const runs = Array(CELLS).fill(0);
    const run = async (id) => {
      runs[id]++;
      // A failure may have had any tag, so here it is a value.
      const steps = formula(
        graph.cells.map((cell) => ({ ...cell, throwsAt: -1 })),
        id,
      );
      let step = steps.next();
      while (!step.done) {
        const value = await world.read(...step.value);
        await waiting[waiting.push({ id, ...deferred() }) - 1].promise;
        step = steps.next(value);
      }
      return step.value;
    };
    const tags = (_, [id]) => [`own${id}`];
    world.members = graph.functions.map(({ isDeclared }) =>
      isDeclared ? memoize(run, { group: world.group }) : memoizeAsync(run, { group: world.group, tags }),
    );
    // Late calls hear a few microtasks later, so the order of arrival must not decide who goes on.
    const go = (at) =>
      waiting
        .sort((a, b) => a.id - b.id)
        .splice(at % waiting.length, 1)[0]
        ?.resolve();
    for (const step of steps) {
      disturb?.(world);
      if (step.kind === 'call') answers.push(world.read('cell', step.at));
      else if (step.kind === 'go') go(step.at);
      else world.change(step);
      await setImmediate();
    }
    for (; waiting.length > 0; await setImmediate()) go(0);
    const hits = world.members.map((member) => member.stats?.().hits);
    return [runs, hits, await Promise.all(answers)];
  }
  const other = createGroup();
  function disturb({ group, members }) {
    group.invalidateTag('unrelated');
    other.invalidateTag('tag0');
    for (const member of members) member.invalidateTag?.('unrelated');
  }
  const steps = someSteps('input', 'tag', 'clearGroup', ...Array(8).fill('call'), ...Array(12).fill('go'));
  await fc.assert(
    fc.asyncProperty(aGraph(roomy), steps, async (graph, steps) => {
      expect(await play(graph, steps, disturb)).toEqual(await play(graph, steps));
    }),
    { ...RUNS, numRuns: RUNS.numRuns / 2 },
  );
});
