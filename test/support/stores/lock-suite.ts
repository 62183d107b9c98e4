import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '../async';
import { stop } from '../processes';
import { closeStores, openStore, race, startUser } from './stores';

const giveOurs = () => 'ours';

/** What every store with locks must do, as far as one process can tell. */
export function lockContract(storeOf) {
  test('a lock has one owner, and keeps its term until it is removed', async () => {
    const { locks } = storeOf();
    const acquire = (owner, lease) => locks.acquire('key', { owner, term: owner }, lease);
    expect([await acquire('a', 60_000), await acquire('b', 1)]).toEqual(Array(2).fill({ owner: 'a', term: 'a' }));
    await locks.release('key', 'b');
    expect(await acquire('a', 1)).toEqual({ owner: 'a', term: 'a' });
    await sleep(20);
    const claims = await Promise.all([...'bcdef'].map((owner) => acquire(owner, 60_000)));
    expect(claims).toEqual(Array(5).fill({ owner: claims[0].owner, term: 'a' }));
    expect(claims[0].owner).not.toBe('a');
    await locks.release('key');
    expect(await acquire('b', 1)).toEqual({ owner: 'b', term: 'b' });
  });
}

/** What every store with locks must do, between real processes. */
export function lockSuite(specOf) {
  let opened;
  beforeAll(async () => (opened = await openStore(specOf())));
  afterAll(closeStores);

  /** Another process, once it is inside the function. It then runs `work`, and prints what its call gives. */
  async function holder(name, options, work = 'await go()') {
    const fn = `async () => { console.log('began'); ${work}; return 'theirs'; }`;
    const user = startUser(specOf(), `const f = init(${options})(${fn}, '${name}'); console.log(await f());`);
    expect(await user.nextLine()).toBe('began');
    return user;
  }
  const ours = (name, options?) => opened.init(options)(giveOurs, name);

  lockContract(() => opened.store);

  test('8 processes on one cold key compute once', async () => {
    const pids = await race(8, specOf(), `console.log(await init()(() => sleep(300, process.pid), 'cold')());`);
    expect(pids).toEqual(Array(8).fill(expect.stringMatching(/^\d+$/)));
    expect(new Set(pids).size).toBe(1);
  });

  test('memoized A calls memoized B, in two processes', async () => {
    const body = `const b = init()(() => sleep(100, process.pid), 'b'), a = init()(async () => 'a of ' + (await b()), 'a');
      console.log((await Promise.all([a(), b()]))[0]);`;
    const [first, second] = await race(2, specOf(), body);
    expect([first, second]).toEqual([expect.stringMatching(/^a of \d+$/), first]);
  });

  test('a computation that outlasts the lease keeps its lock', async () => {
    await holder('long', '{ lockLease: 3000 }', 'await sleep(4500)');
    expect(await ours('long')()).toBe('theirs');
  });

  test('a synchronous one is taken over, and whichever ends first is stored', async () => {
    const work = 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000)';
    const user = await holder('blocking', '{ lockLease: 100 }', work);
    const f = opened.init()(async () => (await user.nextLine(), Promise.reject(new Error('too late'))), 'blocking');
    expect([await f().catch(() => f()), await f.has()]).toEqual(['theirs', true]);
  });

  test('a holder that has ended on this machine is replaced at once', async () => {
    await stop(await holder('killed', ''));
    const errors = [];
    expect(await ours('killed', { lockWait: 0, onError: (error) => errors.push(error) })()).toBe('ours');
    expect(errors).toEqual([]);
  });

  test('the wait is bounded', async () => {
    await holder('stuck', '');
    const errors = [];
    const f = ours('stuck', { lockWait: 100, onError: (error) => errors.push(error.code) });
    expect([await f(), await f.has(), errors]).toEqual(['ours', true, ['ERR_MEMOKIT_LOCK_WAIT']]);
  });

  test.each(['delete', 'clear'])("%s keeps another process's slow load from being stored", async (control) => {
    const user = await holder(control, '');
    const f = ours(control);
    await f[control]();
    user.go();
    expect([await user.nextLine(), await f.has(), await f()]).toEqual(['theirs', false, 'ours']);
  });

  test('a new caller in that process does not join it either', async () => {
    const user = startUser(
      specOf(),
      `let runs = 0;
      const f = init()(() => (runs++ ? 'new' : (console.log('began'), new Promise(() => {}))), 'rejoin');
      f(); await go(); console.log(await f());`,
    );
    await user.nextLine();
    await ours('rejoin').delete();
    user.go();
    expect(await user.nextLine()).toBe('new');
  });
}

/** For a store with a server, which `serverOf` gives. */
export function outageSuite(specOf, serverOf) {
  afterAll(closeStores);

  test('calls go on while the server is down, and use it again once it is back', async () => {
    const errors = [];
    const { init } = await openStore(specOf());
    const f = init({ storeTimeout: 500, onError: (error) => errors.push(error) })(async (n) => n * 2, 'outage');
    const keys = Array.from({ length: 30 }, (_, n) => n);
    const calls = Promise.all(keys.map((n) => sleep(5 * n).then(() => f(n))));
    await sleep(50);
    await serverOf().stop();
    expect([await calls, await f(100)]).toEqual([keys.map((n) => n * 2), 200]);
    expect(errors).not.toEqual([]);
    await expect(f.delete(1)).rejects.toThrow();
    await expect(f.clear()).rejects.toThrow();
    await serverOf().resume();
    await until(() => f(100).then(() => f.has(100).catch(() => false)));
  });
}
