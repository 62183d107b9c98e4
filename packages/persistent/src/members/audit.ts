import { WHOLE_GROUP, type FileRead, type FileState, type Read, type Reads } from '@memokit/group';
import type { Generations, KnownTags, TagRead } from '../dependencies/generations';
import { auditFiles } from './audit-files';
import type { Member } from './member';
import type { Reference } from './reference';

/** What the store and the disk say of a run's reads. */
export interface Findings {
  /**
   * By tag: the generation under which the result is right, or `null` if an invalidation may have come in between. The
   * run's own tags come first, and then those that are copied from its calls.
   */
  readonly tags: Map<string, string | null>;
  /** None if a file has changed. */
  readonly files: Map<FileRead, FileState> | undefined;
  /** Whether the calls whose tags are not copied gave values that are still current for the auditor's caller. */
  readonly areCallsCurrent: boolean;
  /** A result in memory, from before the run, may be out of date. It will be computed again. */
  readonly hasReadOldMemory: boolean;
}

/** A run, as it began. */
export interface Start {
  readonly startedAt: number;
  readonly known: KnownTags;
}

export interface AuditPlan {
  readonly reads: Reads<Reference>;
  readonly start: Start;
  /** The longest that the entry can be of use. */
  readonly life: number;
  /** Whether a stored result is right for the caller on whose behalf the audit is made. */
  isCurrent(reference: Reference): Promise<boolean>;
}

type Distrust = (read: Read<unknown>) => void;

/**
 * Finds out whether anything has changed since the run read it. Rejects if the store fails. The audit also gives each
 * tag a generation, notes the generation on each read that is current, and outdates older results that it cannot
 * confirm.
 */
export async function audit(plan: AuditPlan, { realm, files: projectFiles }: Member): Promise<Findings> {
  const { reads, start } = plan;
  const { generations } = realm;
  let hasReadOldMemory = false;
  function distrust(read: Read<unknown>): void {
    if (read.startedAt >= start.startedAt) return;
    hasReadOldMemory = true;
    read.outdate();
  }
  const [tags, files, areCallsCurrent] = await Promise.all([
    auditTags(plan, generations, distrust),
    auditFiles(reads.files, projectFiles, distrust),
    auditCalls(plan, distrust),
  ]);
  const mayBeCleared = (startedAt: number) => startedAt < start.startedAt && !generations.wasUnclearedSince(startedAt);
  if (reads.outdateResults(mayBeCleared)) {
    tags.set(WHOLE_GROUP, null);
    hasReadOldMemory = true;
  }
  return { tags, files, areCallsCurrent, hasReadOldMemory };
}

/** A tag to vouch for, the read that brought it, and where to note its generation. */
interface Claim extends TagRead {
  readonly read: Read<unknown>;
  confirm(generation: string): void;
}

function claimsOf({ reads, start }: AuditPlan, { id }: Generations): Claim[] {
  const knownToRun = (name: string, since: number) => (since >= start.startedAt ? start.known.get(name) : undefined);
  const own = reads.tags.map((read): Claim => {
    const { of: name, startedAt } = read;
    const before = read.generationIn(id) ?? knownToRun(name, startedAt);
    return { name, startedAt, before, read, confirm: (generation) => read.confirm(id, generation) };
  });
  const copied = reads.calls.flatMap((read) => {
    const { tags, rightUntil: startedAt } = read.of;
    return Array.from(tags ?? [], ([name, generation]): Claim => {
      const before = generation ?? knownToRun(name, startedAt);
      return { name, startedAt, before, read, confirm: (generation) => tags!.set(name, generation) };
    });
  });
  return own.concat(copied);
}

async function auditTags(plan: AuditPlan, generations: Generations, distrust: Distrust) {
  const claims = claimsOf(plan, generations);
  const vouched = await generations.vouchFor(claims, plan.life);
  const tags = new Map<string, string | null>();
  for (const [i, { name, read, confirm }] of claims.entries()) {
    const now = vouched[i];
    if (now && !read.isChanged) {
      confirm(now);
      if (!tags.has(name)) tags.set(name, now);
    } else {
      tags.set(name, null);
      distrust(read);
    }
  }
  return tags;
}

/** Checks the calls one at a time, because a check may run a function again. */
async function auditCalls({ reads, isCurrent }: AuditPlan, distrust: Distrust): Promise<boolean> {
  for (const read of reads.calls) {
    if (read.of.tags || (await isCurrent(read.of))) continue;
    distrust(read);
    return false;
  }
  return true;
}
