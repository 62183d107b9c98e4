// A persisted function outside any group stores no files, so `dependsOnFile` must not pass in silence there.
import { followsAwaits, nameOfApart, runApart } from '@memokit/group';
import { warn } from '../warn';

const ADVICE = 'Give initMemoize a group, from createGroup() in memokit/group';

let onStack: string | undefined;
let pending = 0;
let hasWarned = false;

export async function runAsOutsider(name: string, work: () => unknown): Promise<unknown> {
  pending++;
  try {
    return await (followsAwaits() ? runApart(name, work) : whileOnStack(name, work));
  } finally {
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
  const name = followsAwaits() ? nameOfApart() : onStack;
  if (name) throw new TypeError(`dependsOnFile cannot work in ${name}. ${ADVICE}`);
  if (followsAwaits() || pending === 0 || hasWarned) return;
  hasWarned = true;
  warn(`dependsOnFile was called outside a group's members, while a persisted function was running. ${ADVICE}`);
}
