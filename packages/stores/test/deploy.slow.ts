// During a deploy, the last release and this version share one store.
import { spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { build } from 'esbuild';
import fc from 'fast-check';
import { output, ROOT, stop, temporaryFolder } from '../../../test/support/processes';
import { startPeer } from '../../../test/support/stores/peer';
import { describeWithPostgres, describeWithRedis, startPostgres, startRedis } from './support/servers';

const RELEASE = '7935592';
const hasRelease = spawnSync('git', ['cat-file', '-e', `${RELEASE}^{commit}`], { cwd: ROOT }).status === 0;
if (!hasRelease) {
  process.stderr.write(`Skipped: The tests of a deploy need commit ${RELEASE}. Get it with: git fetch --unshallow\n`);
}

/** Gives the path of one module with what these tests need of the release. */
async function buildRelease() {
  const folder = temporaryFolder();
  const [archive, outfile] = [join(folder, 'source.tar'), join(folder, 'release.cjs')];
  await output('git', [
    'archive',
    '-o',
    archive,
    RELEASE,
    'entries',
    'packages',
    'tsconfig.json',
    'tsconfig.base.json',
  ]);
  await output('tar', ['-xf', archive, '-C', folder]);
  const entries = ['persistent', 'group', 'stores/redis', 'stores/postgres'];
  await build({
    stdin: { contents: entries.map((entry) => `export * from './entries/${entry}';`).join('\n'), resolveDir: folder },
    absWorkingDir: folder,
    nodePaths: [join(ROOT, 'node_modules')],
    external: ['@aws-sdk/*'],
    bundle: true,
    platform: 'node',
    logLevel: 'error',
    outfile,
  });
  return outfile;
}

/** In a peer: makes `page`, which has its argument as a tag, and returns what its latest caller has said is true. */
function openShop(shop, { release, spec, name, isGroup }) {
  const { require, client } = shop;
  const kit = release ? require(release) : { ...require('./dist/persistent.cjs'), ...require('./dist/group.cjs') };
  const oldStores = {
    file: () => kit.fileStore(spec.folder),
    ioredis: () => kit.redisStore(client),
    postgres: () => kit.postgresStore(client),
  };
  const store = release ? oldStores[spec.kind]() : shop.store;
  const group = isGroup ? kit.createGroup() : undefined;
  const onError = (error) => shop.errors.push(error.message);
  const persist = kit.initMemoize(store, { name, version: '1', group, storeTimeout: 30_000, onError });
  async function render(tag) {
    const { truth, pause } = shop;
    shop.pause = undefined;
    group?.dependsOn(tag);
    await pause?.();
    return truth;
  }
  shop.errors = [];
  shop.page = persist(render, 'page', isGroup ? {} : { tags: (_, [tag]) => [tag] });
  shop.invalidate = (tag) => (group ?? persist).invalidateTag(tag);
  return 'logs' in store;
}

const call = (shop, tag, truth) => ((shop.truth = truth), shop.page(tag));
const invalidate = (shop, tag) => shop.invalidate(tag);
const beginRun = (shop, tag, truth) =>
  new Promise((began) => {
    shop.truth = truth;
    shop.pause = () => new Promise((resume) => ((shop.resume = resume), began()));
    shop.running = shop.page.refresh(tag);
  });
const endRun = (shop) => (shop.resume(), shop.running);

(hasRelease ? describe : describe.skip)(`beside commit ${RELEASE}`, () => {
  let release;
  beforeAll(async () => (release = await buildRelease()));

  function deploySuite(specOf) {
    let peers;
    beforeAll(() => void (peers = { old: startPeer(specOf()), new: startPeer(specOf()), newer: startPeer(specOf()) }));
    afterAll(() => Promise.all(Object.values(peers).map(({ child }) => stop(child))));

    describe.each([
      ['tags alone', false],
      ['a group', true],
    ])('with %s', (_, isGroup) => {
      beforeEach(async () => {
        const shop = { spec: specOf(), name: randomUUID(), isGroup };
        const haveLogs = [
          peers.old(openShop, { ...shop, release }),
          peers.new(openShop, shop),
          peers.newer(openShop, shop),
        ];
        expect(await Promise.all(haveLogs)).toEqual([false, true, true]);
      });
      afterEach(async () => {
        for (const peer of Object.values(peers)) expect(await peer(({ errors }) => errors)).toEqual([]);
      });

      describe.each([
        ['old', 'new'],
        ['new', 'old'],
      ])('what the %s one computes', (first, second) => {
        test(`is a hit for the ${second} one, until that invalidates it`, async () => {
          expect([await peers[first](call, 'a', 1), await peers[second](call, 'a', 2)]).toEqual([1, 1]);
          await peers[second](invalidate, 'a');
          expect([await peers[first](call, 'a', 3), await peers[second](call, 'a', 4)]).toEqual([3, 3]);
        });

        test(`is not stored if the ${second} one invalidates it during its first run`, async () => {
          await peers[first](beginRun, 'a', 1);
          await peers[second](invalidate, 'a');
          expect([await peers[first](endRun), await peers[first](call, 'a', 2)]).toEqual([1, 2]);
        });
      });

      test('an invalidation during a first run is never lost among the steps of both', async () => {
        const who = fc.constantFrom('old', 'new', 'newer');
        const steps = fc.array(fc.tuple(who, fc.constantFrom('invalidate', 'invalidate', 'call')), { maxLength: 3 });
        let round = 0;
        async function check(runner, before, invalidator, after, reader) {
          const tag = `tag ${round++}`;
          const take = async (steps) => {
            for (const [peer, step] of steps) {
              // Forty tags reach most of the guards.
              const others = Array.from({ length: 40 }, () => randomUUID());
              if (step === 'call') await peers[peer](call, others[0], 0);
              else await peers[peer]((shop, tags) => Promise.all(tags.map(shop.invalidate)), others);
            }
          };
          await peers[runner](beginRun, tag, 1);
          await take(before);
          await peers[invalidator](invalidate, tag);
          await take(after);
          await peers[runner](endRun);
          expect(await peers[reader](call, tag, 2)).toBe(2);
        }
        await fc.assert(fc.asyncProperty(who, steps, who, steps, who, check), { numRuns: 8, endOnFailure: true });
      });
    });
  }

  describe('on files', () => {
    const folder = temporaryFolder();
    deploySuite(() => ({ kind: 'file', folder }));
  });

  describeWithRedis('on Redis', () => {
    let port;
    beforeAll(async () => ({ port } = await startRedis()));
    deploySuite(() => ({ kind: 'ioredis', port }));
  });

  describeWithPostgres('on PostgreSQL', () => {
    let port;
    beforeAll(async () => ({ port } = await startPostgres()));
    deploySuite(() => ({ kind: 'postgres', port }));
  });
});
