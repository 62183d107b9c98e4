import { WHOLE_GROUP, type FileState, type Read, type Reads } from '@memokit/group';
import type { Generations, KnownTags } from '../dependencies/generations';
import type { ProjectFiles } from './files';
import type { Member } from './member';

/** What the store and the disk say of a run's reads. */
export interface Findings {
  /** By tag: the generation under which the result is right, or `null` if an invalidation may have come in between. */
  readonly tags: Map<string, string | null>;
  /** None if a file has changed. */
  readonly files: Map<string, FileState> | undefined;
  /** A result in memory, from before the run, may be out of date. It will be computed again. */
  readonly hasReadOldMemory: boolean;
}

/** A run, as it began. */
export interface Start {
  readonly startedAt: number;
  readonly known: KnownTags;
}

/**
 * Finds out whether anything has changed since it was read, and rejects if the store fails. On the way it gives each tag
 * a generation, notes that on the reads which are right under it, and outdates the older results that it cannot vouch for.
 */
export async function audit(reads: Reads, start: Start, tracking: Member, life: number): Promise<Findings> {
  const { generations } = tracking;
  let hasReadOldMemory = false;
  function distrust(read: Read<unknown>): void {
    if (read.startedAt >= start.startedAt) return;
    hasReadOldMemory = true;
    read.outdate();
  }
  const [tags, files] = await Promise.all([
    auditTags(reads, start, generations, life, distrust),
    auditFiles(reads, tracking.files, distrust),
  ]);
  const mayBeCleared = (startedAt: number) => startedAt < start.startedAt && !generations.wasUnclearedSince(startedAt);
  if (reads.outdateResults(mayBeCleared)) {
    tags.set(WHOLE_GROUP, null);
    hasReadOldMemory = true;
  }
  return { tags, files, hasReadOldMemory };
}

type Distrust = (read: Read<unknown>) => void;

async function auditTags(reads: Reads, start: Start, generations: Generations, life: number, distrust: Distrust) {
  const all = reads.tags;
  const tagReads = all.map((read) => {
    const { of: name, startedAt } = read;
    const knownToRun = startedAt >= start.startedAt ? start.known.get(name) : undefined;
    return { name, startedAt, before: read.generationIn(generations.id) ?? knownToRun };
  });
  const vouched = await generations.vouchFor(tagReads, life);

  const tags = new Map<string, string | null>();
  for (const [i, read] of all.entries()) {
    const now = vouched[i];
    if (now && !read.isChanged) {
      read.confirm(generations.id, now);
      if (!tags.has(read.of)) tags.set(read.of, now);
    } else {
      tags.set(read.of, null);
      distrust(read);
    }
  }
  return tags;
}

async function auditFiles(
  reads: Reads,
  { stateOf }: ProjectFiles,
  distrust: Distrust,
): Promise<Map<string, FileState> | undefined> {
  const looks = new Map<string, Promise<FileState | undefined>>();
  const files = new Map<string, FileState>();
  const verdicts = reads.files.map(async (read) => {
    const { path, state } = read.of;
    const before = await state;
    if (!looks.has(path))
      looks.set(
        path,
        stateOf(path, before).catch(() => undefined),
      );
    const now = await looks.get(path);
    // The stamp too: a file may have been changed, read, and changed back.
    const isSame = !!now && now.content === before?.content && now.stamp === before.stamp;
    if (isSame) files.set(path, now);
    else distrust(read);
    return isSame;
  });
  return (await Promise.all(verdicts)).every(Boolean) ? files : undefined;
}
