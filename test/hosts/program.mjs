// What must hold on every host. It prints `done`, after a line for each check that has failed.
import {
  batched,
  memoize,
  memoizeAsync,
  memoized,
  memoizeLru,
  memoizeOne,
  memoizeTtl,
  memoizeWeak,
  replay,
  cacheOf,
  lruCache,
  ttlCache,
  weakCache,
} from 'memokit';
import { createGroup } from 'memokit/group';
import { inspect } from 'memokit/inspect';
import { stableKey } from 'memokit/keys';
import * as lite from 'memokit/lite';
import memoizeOneAsync from 'memokit/one-async';

const say = globalThis.print ?? console.log;

function same(actual, expected) {
  if (JSON.stringify(actual) !== JSON.stringify(expected)) throw new Error(`got ${JSON.stringify(actual)}`);
}

const outcome = (promise) =>
  promise.then(
    (value) => value,
    (error) => `failed: ${error.message}`,
  );

/** Under zone.js, these two give promises of different classes. */
const promisers = {
  'an async function': (work) => async (arg) => work(arg),
  'new Promise': (work) => (arg) => new Promise((resolve) => resolve(work(arg))),
};

const memoizers = {
  memoizeLru: (fn) => memoizeLru(fn, 10),
  memoizeTtl: (fn) => memoizeTtl(fn, 1e6),
  memoizeWeak,
  memoizeAsync,
  memoizeOneAsync,
  copy: (fn) => memoize(fn, { copy: (value) => value }),
  'lite memoizeLru': (fn) => lite.memoizeLru(fn, 10),
  'lite memoizeWeak': lite.memoizeWeak,
};
// An async member needs AsyncLocalStorage.
if (globalThis.process) memoizers['a member of a group'] = (fn) => memoize(fn, { group: createGroup() });

const checks = {};

Object.entries(promisers).forEach(([kind, promising]) => {
  Object.entries(memoizers).forEach(([name, memoizer]) => {
    checks[`${name} forgets the rejection of ${kind}, and keeps its value`] = async () => {
      let runs = 0;
      const f = memoizer(
        promising(() => {
          if (++runs === 1) throw new Error('first');
          return runs;
        }),
      );
      same([await outcome(f(1)), await f(1), await f(1)], ['failed: first', 2, 2]);
    };
  });

  checks[`copy and weigh are given the value of ${kind}`] = async () => {
    const cache = lruCache({ maxWeight: 3, weigh: (list) => list.length });
    const f = memoize(
      promising((n) => [n, n]),
      { cache, copy: (list) => list.slice() },
    );
    (await f(1)).pop();
    same([await f(1), await f(2), f.has(1)], [[1, 1], [2, 2], false]);
  };

  checks[`sameResult keeps the value of ${kind}, also of one that has resolved already`] = async () => {
    const f = memoize(
      promising(() => ({})),
      { sameResult: () => true },
    );
    same((await f(1)) === (await f(2)), true);
  };
});

Object.assign(checks, {
  'a lazy query is a plain value'() {
    let starts = 0;
    class Lazy extends Promise {
      then() {
        starts++;
      }
    }
    const queries = [{ then: () => starts++ }, Object.create(Lazy.prototype)];
    same([queries.map((query) => memoizeLru(() => query, 1)() === query), starts], [[true, true], 0]);
  },

  'plain calls hit'() {
    const make = () => ({});
    const all = [memoizeOne(make), memoize(make), lite.memoize(make), memoize(make, { key: stableKey })];
    same(
      all.map((f) => f(1, 'a') === f(1, 'a') && f(1, 'a') !== f(1, 'b')),
      [true, true, true, true],
    );
  },

  'inspect tells why calls miss'() {
    const f = inspect((filter) => filter.id);
    for (let i = 0; i < 50; i++) f({ id: 1 });
    same([f.report().calls, f.report().misses.newObject], [50, 49]);
  },

  'keys tell collections apart'() {
    const keys = [new Map([[1, 2]]), new Map([[1, 3]]), new Set([1]), new Set([2])].map((value) => stableKey(value));
    same(new Set(keys).size, 4);
  },

  async 'instances with private state are not taken for each other'() {
    const balances = new WeakMap();
    class Account {
      constructor(balance) {
        balances.set(this, balance);
      }
      balance() {
        return balances.get(this);
      }
    }
    class Wallet {
      #balance;
      constructor(balance) {
        this.#balance = balance;
      }
      balance() {
        return this.#balance;
      }
    }
    const f = memoizeOneAsync((holder) => holder.balance());
    same(
      [await f(new Account(1)), await f(new Account(2)), await f(new Wallet(3)), await f(new Wallet(4))],
      [1, 2, 3, 4],
    );
  },

  async 'a group follows inputs and tags, tells its subscribers, and clears'() {
    const group = createGroup({ name: 'shop' });
    const price = group.input(1);
    let [runs, heard] = [0, 0];
    const cache = ttlCache({ maxAge: 1e6, cache: weakCache() });
    const total = memoize((cart) => (group.dependsOn('tax'), [++runs, cart.count * price.get()]), { group, cache });
    const cart = { count: 2 };
    group.subscribe(() => heard++);
    const seen = [total(cart), total(cart)];
    price.set(5);
    seen.push(total(cart));
    await group.invalidateTag('tax');
    seen.push(total(cart));
    await group.clear();
    same(
      [seen, total.has(cart), heard],
      [
        [
          [1, 2],
          [1, 2],
          [2, 10],
          [3, 10],
        ],
        false,
        3,
      ],
    );
  },

  'replay gives each caller all items, and forgets a source that fails'() {
    function* count(fails) {
      yield 1;
      if (fails) throw new Error('broken');
      yield 2;
    }
    const f = memoize(count, { copy: replay });
    same(
      [Array.from(f(false)), Array.from(f(false))],
      [
        [1, 2],
        [1, 2],
      ],
    );
    try {
      Array.from(f(true));
    } catch (error) {
      same([error.message, f.has(true)], ['broken', false]);
    }
  },

  async 'calls are batched'() {
    const batches = [];
    const load = memoizeAsync(batched(async (keys) => (batches.push(keys), keys)));
    same([await Promise.all([load(1), load(2), load(1)]), batches], [[1, 2, 1], [[1, 2]]]);
  },

  async 'a caller can abort, before the call and during it'() {
    const signals = [];
    const f = memoizeAsync((id, signal) => new Promise(() => signals.push(signal)), { abortable: true });
    const controller = new AbortController();
    const during = f(1, controller.signal);
    controller.abort();
    const names = await Promise.all([during, f(2, controller.signal)].map((call) => call.catch(({ name }) => name)));
    same([names, signals.map(({ aborted }) => aborted)], [['AbortError', 'AbortError'], [true]]);
  },

  'a decorated method has controls'() {
    class Cart {
      total() {
        return {};
      }
    }
    const method = Object.getOwnPropertyDescriptor(Cart.prototype, 'total');
    Object.defineProperty(Cart.prototype, 'total', memoized()(Cart.prototype, 'total', method));
    const cart = new Cart();
    const first = cart.total();
    same([cart.total() === first, cacheOf(cart, 'total').delete(), cart.total() === first], [true, true, false]);
  },
});

Object.entries(checks)
  .reduce(
    (before, [name, check]) => before.then(check).catch((error) => say(`${name}: ${error?.message}`)),
    Promise.resolve(),
  )
  .then(() => say('done'));
