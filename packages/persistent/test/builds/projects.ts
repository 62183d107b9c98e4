// Random graphs of persisted steps in a workspace on disk. Each build is a process of its own.
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { node, ROOT, temporaryFolder } from '../../../../test/support/processes';

/** All other paths start from this package of the workspace. */
const PACKAGE = 'packages/site';
const WORKING_FOLDERS = ['en', 'fr', '.'];
const FOLDERS = ['en', 'fr', 'en/parts', 'fr/parts', '../../theme'];
const FILES = FOLDERS.flatMap((folder) => [`${folder}/a`, `${folder}/b`]);
const LINKS = { 'file-link': FILES, 'folder-link': FOLDERS };
const MODULES = ['index', 'group', 'persistent'].map((name) => pathToFileURL(join(ROOT, `dist/${name}.js`)).href);

const oneOf = (values) => fc.constantFrom(...values);

const aRead = fc.oneof(
  fc.record({ from: oneOf(['cwd', 'resolved']), path: oneOf(['a', 'b', 'parts/a', 'parts', '../en/a']) }),
  fc.record({ from: oneOf(['script']), path: oneOf([...FILES, ...FOLDERS]) }),
  fc.record({ from: oneOf(['script']), path: oneOf(['file-link', 'folder-link/a', 'folder-link/../a']) }),
  fc.record({ from: oneOf(['script']), path: oneOf(['en', '../../theme', 'folder-link']), deep: oneOf([true]) }),
);

/** A step calls only later ones. One with few `values` often gives the same for other inputs. */
function aStep(id, count) {
  const calls = id + 1 < count ? [fc.record({ step: fc.integer({ min: id + 1, max: count - 1 }) })] : [];
  return fc.record({
    kind: oneOf(['with an argument', 'with an argument', 'without arguments', ...(id > 0 ? ['in memory'] : [])]),
    actions: fc.array(fc.oneof(aRead, ...calls, ...calls), { minLength: 2, maxLength: 4 }),
    order: oneOf(['together', 'in turn', 'guarded']),
    values: oneOf([2, 2 ** 32, 2 ** 32]),
    isCostly: oneOf([false, false, false, true]),
  });
}

const change = (type, fields = {}) => fc.record({ type: fc.constant(type), ...fields });
const anEdit = change('edit', { file: oneOf(FILES), text: oneOf(['x', 'y', 'z']) });

/** After these, a step may run only if something that it has read has another value. */
const CHANGES = [
  anEdit,
  anEdit,
  change('remove', { file: oneOf(FILES) }),
  change('rename', { file: oneOf(FILES), to: oneOf(FILES) }),
  change('swap folders'),
  ...Object.entries(LINKS).map(([link, targets]) => change('link', { link: fc.constant(link), to: oneOf(targets) })),
  change('other checkout'),
];

const UPSETS = [
  change('lose entries', { every: fc.integer({ min: 2, max: 5 }) }),
  change('damage entries', { every: fc.integer({ min: 2, max: 5 }) }),
  change('working folder', { to: oneOf(WORKING_FOLDERS) }),
  change('working folder', { to: oneOf(WORKING_FOLDERS) }),
];

const STEPS = 10;
/** A busy machine takes seconds for each process. */
const TIMEOUT = 600_000;

function aProject(changes, keepArgs, builds) {
  const aBuild = fc.record({
    changes: fc.array(fc.oneof(...changes), { minLength: 1, maxLength: 4 }),
    targets: fc.array(fc.nat(STEPS - 1), { maxLength: 3 }).map((ids) => [0, ...ids]),
  });
  return fc.record({
    steps: fc.tuple(...Array.from({ length: STEPS }, (_, id) => aStep(id, STEPS))),
    builds: fc.array(aBuild, { minLength: builds, maxLength: builds }),
    keepArgs,
    isLater: fc.boolean(),
  });
}

/** Two checkouts that share a cache. The second is copied from the first when it is first needed. */
class Workspace {
  readonly #folder = temporaryFolder();
  readonly #cache = join(this.#folder, 'cache');
  #checkouts = ['first', 'elsewhere/second'].map((name) => join(this.#folder, name));
  #workingFolder = 'en';

  constructor() {
    for (const file of FILES) this.#write(file, file);
    this.#write('../../package.json', '{ "workspaces": ["packages/*"] }');
    this.#write('package.json', '{ "name": "site" }');
    this.#write('build.mjs', readFileSync(join(__dirname, 'build.mjs')));
    for (const [link, [to]] of Object.entries(LINKS)) this.apply({ type: 'link', link, to });
    mkdirSync(this.#cache);
  }

  apply({ type, file, text, link, to, every }) {
    switch (type) {
      case 'edit':
        return this.#write(file, text);
      case 'remove':
        return rmSync(this.#at(file), { force: true });
      case 'rename':
        return existsSync(this.#at(file)) && renameSync(this.#at(file), this.#at(to));
      case 'swap folders':
        renameSync(this.#at('en'), this.#at('aside'));
        renameSync(this.#at('fr'), this.#at('en'));
        return renameSync(this.#at('aside'), this.#at('fr'));
      case 'link':
        rmSync(this.#at(link), { force: true });
        return symlinkSync(to, this.#at(link));
      case 'other checkout': {
        const [from, other] = this.#checkouts;
        if (!existsSync(other))
          cpSync(from, other, { recursive: true, verbatimSymlinks: true, preserveTimestamps: true });
        return (this.#checkouts = [other, from]);
      }
      case 'working folder':
        return (this.#workingFolder = to);
      case 'lose entries':
        return this.#entries(every).forEach((path) => rmSync(path));
      case 'damage entries':
        return this.#entries(every).forEach((path) => writeFileSync(path, readFileSync(path).subarray(0, -5)));
    }
  }

  async build(plan) {
    const given = JSON.stringify({ ...plan, modules: MODULES, cache: this.#cache });
    return JSON.parse(await node([this.#at('build.mjs'), given], { cwd: this.#at(this.#workingFolder) }));
  }

  #at(path) {
    return join(this.#checkouts[0], PACKAGE, path);
  }

  #write(path, text) {
    mkdirSync(dirname(this.#at(path)), { recursive: true });
    writeFileSync(this.#at(path), text);
  }

  #entries(every) {
    return readdirSync(this.#cache, { recursive: true, withFileTypes: true })
      .filter((item) => item.isFile() && relative(this.#cache, item.parentPath).includes('step'))
      .map((item) => join(item.parentPath, item.name))
      .sort()
      .filter((_, i) => i % every === 0);
  }
}

/** Gives what each build has printed, once its values are known to be the unmemoized ones. */
async function* buildsOf({ builds, ...plan }) {
  const workspace = new Workspace();
  for (const { changes, targets } of builds) {
    for (const change of changes) workspace.apply(change);
    const result = await workspace.build({ ...plan, targets });
    expect(result.values).toEqual(result.expected);
    yield result;
  }
}

/**
 * A step in memory that began before the process first asked the store may have missed a `clear` of the group. A
 * persisted step that reads it then runs twice, by design.
 */
function withPersistedTargets({ steps, builds, ...plan }) {
  const isPersisted = (id) => steps[id].kind !== 'in memory';
  return { ...plan, steps, builds: builds.map((build) => ({ ...build, targets: build.targets.filter(isPersisted) })) };
}

/** Each try takes several processes, which is too slow for shrinking. */
export function testRandomProjects({ projects, builds }) {
  const check = (aProject, property) =>
    fc.assert(fc.asyncProperty(aProject, property), {
      numRuns: Number(process.env.RUNS ?? projects),
      endOnFailure: true,
    });

  test(
    'each build gives what it would without memoizing',
    () =>
      check(aProject([...CHANGES, ...UPSETS], fc.boolean(), builds), async (project) => {
        for await (const { errors } of buildsOf(project)) {
          expect(errors.filter((code) => code !== 'ERR_MEMOKIT_DAMAGED')).toEqual([]);
        }
      }),
    TIMEOUT,
  );

  test(
    'with keepArgs, no step runs unless something that it has read has another value',
    () =>
      check(aProject(CHANGES, fc.constant(true), builds), async (project) => {
        const lastRead = new Map();
        for await (const { runs, errors } of buildsOf(withPersistedTargets(project))) {
          for (const [id, read] of runs) {
            expect([id, read]).not.toEqual([id, lastRead.get(id)]);
            lastRead.set(id, read);
          }
          expect(errors).toEqual([]);
        }
      }),
    TIMEOUT,
  );
}
