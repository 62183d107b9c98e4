// When a group's subscribers hear of a file.
import { shared } from '@memokit/core';
import { announce, momentNow, type Audience, type FileState, type Origin } from '@memokit/group';
import { foldersAbove } from './paths';
import { RecentMap } from './recent-map';

/** By group and path, the content that was last announced, so that the same change is not announced twice. */
let announced: WeakMap<Audience, RecentMap<{ content: string; moment: number }>> | undefined;

/** By path, the moment of the last `invalidateFile` at or under it. */
const reported = () => shared('reportedFiles.1', () => new RecentMap<number>());

/** Notes that all subscribers hear of a path now. The look that finds the change need not tell them again. */
export function noteReported(path: string): void {
  const moment = momentNow();
  for (const each of [path, ...foldersAbove(path)]) reported().set(each, moment);
}

/** Tells a group's subscribers if a look at a file has found other content than a member had read. */
export function noticeFile({ audience }: Origin, path: string, contentRead: string, now: FileState | undefined): void {
  if (!audience || !now || now.content === contentRead) return;
  const contents = (announced ??= new WeakMap()).get(audience) ?? new RecentMap();
  const last = contents.get(path);
  if (last?.content === now.content) return;
  contents.set(path, { content: now.content, moment: momentNow() });
  announced.set(audience, contents);
  if ((reported().get(path) ?? 0) > (last?.moment ?? 0)) return;
  // Announce in a separate promise. Inside the look, a listener's error would count as a failure of the store.
  void Promise.resolve([audience]).then(announce);
}
