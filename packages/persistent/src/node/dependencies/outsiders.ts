// A persisted function outside any group does not track files, so `dependsOnFile` must not silently do nothing there.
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

/**
 * For a `dependsOnFile` call outside any member: throws if the caller is a persisted function. Without async members,
 * the caller is unknown after an `await`, so this can only warn.
 */
export function refuseOutsider(): void {
  const name = followsAwaits() ? nameOfApart() : onStack;
  if (name) throw new TypeError(`dependsOnFile cannot work in ${name}. ${ADVICE}`);
  if (followsAwaits() || pending === 0 || hasWarned) return;
  hasWarned = true;
  warn(`dependsOnFile was called outside a group's members, while a persisted function was running. ${ADVICE}`);
}
