// A persisted function outside any group stores no files, so `dependsOnFile` must not pass in silence there.
import { context, type Frame } from '@memokit/group';
import { warn } from '../warn';

const ADVICE = 'Give initMemoize a group, from createGroup() in memokit/group';

/** A frame without a run, so that what is read under it counts for no member further out. */
interface OutsidersFrame extends Partial<Frame> {
  outsider?: string | undefined;
}

let onStack: string | undefined;
let pending = 0;
let hasWarned = false;

export async function runAsOutsider(name: string, work: () => unknown): Promise<unknown> {
  const frame: OutsidersFrame = { outsider: name };
  const { storage } = context();
  pending++;
  try {
    return await (storage ? storage.run(frame as Frame, work) : whileOnStack(name, work));
  } finally {
    frame.outsider = undefined;
    pending--;
  }
}

function whileOnStack(name: string, work: () => unknown): unknown {
  const outer = onStack;
  onStack = name;
  try {
    return work();
  } finally {
    onStack = outer;
  }
}

/** For a call outside any member. A program without async members cannot tell its caller after an `await`. */
export function refuseOutsider(): void {
  const { storage } = context();
  const name = storage ? (storage.getStore() as OutsidersFrame | undefined)?.outsider : onStack;
  if (name) throw new TypeError(`dependsOnFile cannot work in ${name}. ${ADVICE}`);
  if (storage || pending === 0 || hasWarned) return;
  hasWarned = true;
  warn(`dependsOnFile was called outside a group's members, while a persisted function was running. ${ADVICE}`);
}
