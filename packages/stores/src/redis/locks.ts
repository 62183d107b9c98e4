import { check } from '@memokit/core';
import type { Claim, Locks } from '@memokit/persistent';
import type { Connection } from './connection';
import { scan } from './scan';
import { ACQUIRE, RELEASE } from './scripts';
import { hashTagOf } from './slots';

/** Not every lock is released, so the oldest holders are forgotten beyond this many. */
const MAX_HOLDERS = 10_000;

/** Locks as hashes, under `lock/`. On a cluster a script's keys must share a slot, so the entry's key is the hash tag. */
export class RedisLocks implements Locks {
  private readonly before: string;
  private readonly after: string;
  /** The owners in this process that have a lock. If one of them finds none, Redis may have evicted it. */
  private readonly holders = new Set<string>();

  constructor(
    private readonly connection: Connection,
    prefix: string,
  ) {
    const isCluster = connection.kind === 'cluster';
    const fullPrefix = connection.keyPrefix + prefix;
    if (isCluster) {
      check('prefix', fullPrefix, {
        takes: 'braces only around a hash tag, on a cluster',
        allows: () => hashTagOf(fullPrefix) !== undefined || !/[{}]/.test(fullPrefix),
      });
    }
    this.before = isCluster ? `${prefix}lock/{${fullPrefix}` : `${prefix}lock/`;
    this.after = isCluster ? '}' : '';
  }

  /** Where the lock of an entry is. */
  keyOf(key: string): string {
    return this.before + key + this.after;
  }

  async acquire(key: string, claim: Claim, leaseMs: number): Promise<Claim> {
    const args = [claim.owner, claim.term, String(leaseMs), this.holders.has(claim.owner) ? 'renew' : 'take'];
    const reply = await this.connection.send({ name: 'eval', script: ACQUIRE, keys: [this.keyOf(key)], args });
    const [owner, term] = (reply as Buffer[]).map(String) as [string, string];
    if (owner === claim.owner) this.holders.add(owner);
    else this.holders.delete(claim.owner);
    if (this.holders.size > MAX_HOLDERS) this.holders.delete(this.holders.values().next().value!);
    return { owner, term };
  }

  async release(key: string, owner?: string): Promise<void> {
    if (owner) this.holders.delete(owner);
    const keys = [this.keyOf(key)];
    await this.connection.send(owner ? { name: 'eval', script: RELEASE, keys, args: [owner] } : { name: 'del', keys });
  }

  async releaseAll(prefix: string): Promise<void> {
    for await (const page of scan(this.connection, this.before + prefix)) {
      await Promise.all(page.map((key) => this.connection.send({ name: 'del', keys: [key] })));
    }
  }
}
