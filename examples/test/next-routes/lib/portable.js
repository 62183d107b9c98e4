import { memoize, memoizeAsync } from 'memokit';
import { createGroup } from 'memokit/group';
import { memoizeLru } from 'memokit/lite';

/** Gives 1 for each entry point that runs a function once for two calls, and what a member gives after a change. */
export function tryEntryPoints() {
  const runs = { full: 0, lite: 0 };
  const full = memoize(() => runs.full++);
  const lite = memoizeLru(() => runs.lite++, 2);
  for (const fn of [full, full, lite, lite]) fn('key');

  const group = createGroup();
  const input = group.input('old');
  const member = memoize(() => input.get(), { group });
  member();
  input.set('new');
  return { ...runs, member: member() };
}

/** Gives what an async member returns after a change, or the reason why it is refused. */
export async function tryAsyncMember() {
  try {
    const group = createGroup();
    const input = group.input('old');
    const member = memoizeAsync(() => Promise.resolve().then(input.get), { group });
    await member();
    input.set('new');
    return await member();
  } catch (error) {
    return error.message;
  }
}
