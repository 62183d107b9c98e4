import { announce, type Audience, type FileState, type Origin } from '@memokit/group';

const MOST_REMEMBERED = 50_000;

/** By group and path, the content that was last announced. A listener that looks again must not hear of it again. */
let announced: WeakMap<Audience, Map<string, string>> | undefined;

/** Tells a group's subscribers if a look at a file has found other content than a member had read. */
export function noticeFile({ audience }: Origin, path: string, contentRead: string, now: FileState | undefined): void {
  if (!audience || !now || now.content === contentRead) return;
  const contents = (announced ??= new WeakMap()).get(audience) ?? new Map<string, string>();
  if (contents.get(path) === now.content) return;
  if (contents.size >= MOST_REMEMBERED) contents.clear();
  announced.set(audience, contents.set(path, now.content));
  // Apart from the look, which would take a listener's error for a failure of the store.
  void Promise.resolve([audience]).then(announce);
}
