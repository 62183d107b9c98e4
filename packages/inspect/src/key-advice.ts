import { callbacksNote, layoutOf, sourceOf } from './cache-source';
import { NOTABLE, type Adviser, type Situation } from './adviser';
import { declaredArgs } from './surplus-arguments';
import type { Advice } from './types';
import { percent } from './words';

const DEFAULT_MAX = 1000;

/** Advises `stableKey`, after the options in `fields`. */
export function byStructure(problem: string, { settings, cache, tally }: Situation, fields: string[] = []): Advice {
  if (tally.hasOpaqueArgument) {
    return {
      kind: 'key',
      text: `${problem} Give a key of the fields that matter: stableKey cannot read all of these.`,
    };
  }
  if (tally.hasUnlikeResults) {
    return {
      kind: 'key',
      text: `${problem} But like arguments gave different results, which stableKey would mix up. If the order of properties or entries matters, use createStableKey({ ordered: true }); if identity does, keep the objects. Use stableKey only if any of those results will do.`,
    };
  }
  const text = `${problem} Compare arguments by structure.`;
  // Beside a key, `equals` would still turn down what it does now.
  const keyed = [...fields, 'key: stableKey', ...(settings.equals ? ['equals: undefined'] : [])].join(', ');
  if (!cache.isWeak || cache.isScoped) return { kind: 'key', text, options: `{ ${keyed} }` };

  // Under a string key, a weak cache would keep everything.
  const layout = layoutOf(settings.cache);
  if (!layout) return { kind: 'key', text: `${text} Under a string key a weak cache keeps everything, so bound it.` };
  const bounded = {
    ...layout,
    holder: { name: 'lruCache', options: { max: layout.holder.options.max ?? DEFAULT_MAX } },
  };
  return { kind: 'key', text: text + callbacksNote(bounded), options: `{ ${keyed}, cache: ${sourceOf(bounded)} }` };
}

export const dropSurplus: Adviser = ({ calls, misses }, situation) => {
  const { fn, settings, tally } = situation;
  const { surplus } = tally;
  const notable = NOTABLE * calls;
  if (surplus.misses < notable || surplus.changesResult) return false;
  // An object that a caller passes on purpose is better compared than ignored.
  if (!surplus.isCallback && misses.newObject >= notable) return false;
  const needsKey = surplus.withNewObject >= notable && !settings.key && !settings.equals;
  const declared = declaredArgs(fn);
  const field = `maxArgs: ${declared}`;
  const text = `${percent(surplus.misses / calls)} of calls missed for arguments from args[${declared}] on, such as the index and the list that map passes, which make no difference to the result. Leave them out.`;
  const keyed = needsKey ? byStructure(text, situation, [field]) : undefined;
  return keyed?.options ? { ...keyed, kind: 'maxArgs' } : { kind: 'maxArgs', text, options: `{ ${field} }` };
};

export const raiseMaxArgs: Adviser = (_, { settings, tally: { neededArgs } }) => {
  if (neededArgs === undefined) return false;
  const text = 'maxArgs leaves out an argument that changes the result. Raise it';
  return settings.key || settings.equals
    ? { kind: 'maxArgs', text: `${text} to ${neededArgs}, and have key or equals read that argument.` }
    : { kind: 'maxArgs', text: `${text}.`, options: `{ maxArgs: ${neededArgs} }` };
};
