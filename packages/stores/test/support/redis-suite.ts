import { lockSuite, outageSuite } from '../../../../test/support/stores/lock-suite';
import { storeSuite } from '../../../../test/support/stores/store-suite';

/** The suites of stores and locks, for one driver on one Redis server. */
export function redisSuite(kind, serverOf) {
  // The prefixes have the characters of a pattern.
  const specOf = () => ({ kind, port: serverOf().port, keyPrefix: `[${kind}]:`, options: { prefix: 'a*:' } });
  describe('as a store', () => storeSuite(specOf, { buffers: true }));
  describe('as a lock', () => lockSuite(specOf));
  describe('in an outage', () => outageSuite(specOf, serverOf));
}
