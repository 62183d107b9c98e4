// One build of a random project, with and without memoizing. A copy of this script is in each checkout.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const { modules, cache, steps, targets, keepArgs, isLater } = JSON.parse(process.argv[2]);
const [{ memoizeAsync }, { createGroup }, { dependsOnFile, fileStore, initMemoize }] = await Promise.all(
  modules.map((url) => import(url)),
);

// A file's times are trusted only once they are a few seconds old.
const { now } = Date;
if (isLater) Date.now = () => now() + 60_000;

/** Enough dependencies to make a step costly to check, so that its check is shared. */
const PADDING = Array.from({ length: 70 }, (_, i) => `absent-${i}`);

const packageFolder = fileURLToPath(new URL('.', import.meta.url));
const pathFrom = { cwd: (path) => path, resolved: (path) => resolve(path), script: (path) => packageFolder + path };

const numberOf = (value) => createHash('sha256').update(JSON.stringify(value)).digest().readUInt32BE();

function contentOf(path, deep) {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats ? readFileSync(path, 'utf8') : null;
  const names = readdirSync(path).sort();
  return deep ? names.map((name) => [name, contentOf(`${path}/${name}`, deep)]) : names;
}

/** Gives the values of the targets, and for each run of a step, all that it has read. */
async function build(memoized, depend) {
  const runs = [];

  async function act({ step, path, from, deep }) {
    if (step !== undefined) return call(step);
    await (deep ? depend(pathFrom[from](path), { deep }) : depend(pathFrom[from](path)));
    return contentOf(pathFrom[from](path), deep);
  }

  async function run(id) {
    const { actions, order, values, kind, isCostly } = steps[id];
    if (isCostly) await Promise.all(PADDING.map((name) => depend(packageFolder + name)));
    const read = order === 'together' ? await Promise.all(actions.map(act)) : [];
    for (const action of order === 'together' ? [] : actions) {
      const isSkipped = order === 'guarded' && read.length > 0 && numberOf(read) % 3 === 0;
      read.push(isSkipped ? 'skipped' : await act(action));
    }
    // An entry depends on all that a step in memory has read, so such a step hides none of it.
    if (kind === 'in memory') return read;
    runs.push([id, JSON.stringify(read)]);
    return numberOf([id, read]) % values;
  }

  const withArgument = memoized('persisted', run, 'step');
  const own = steps.map(({ kind }, id) => kind !== 'with an argument' && memoized(kind, () => run(id), `step-${id}`));
  const call = (id) => (own[id] ? own[id]() : withArgument(id));
  return { values: await Promise.all(targets.map(call)), runs };
}

const errors = [];
const group = createGroup();
const onError = (error) => errors.push(error.code ?? error.message);
const persist = initMemoize(fileStore(cache), { name: 'app', version: '1', group, keepArgs, onError });
const member = (kind, fn, name) => (kind === 'in memory' ? memoizeAsync(fn, { group }) : persist(fn, name));

const plain = await build(
  (_, fn) => fn,
  () => {},
);
console.log(JSON.stringify({ expected: plain.values, ...(await build(member, dependsOnFile)), errors }));
