import { isSingleUse, type ResultKind } from './result-kinds';
import type { Adviser } from './adviser';

/** Each gives callers the kind of thing that they got before, so that `pipe` or `getReader` still works. */
const COPIES: Partial<Record<ResultKind, string>> = {
  iterator: 'replay',
  nodeStream: '(stream) => Readable.from(replay(stream))',
  webStream: 'replay',
  response: 'replay',
};

/** One `copy` gets every result, so it must suit them all. */
function copyFor(kinds: ResultKind[]): string | undefined {
  const copies = new Set(kinds.map((kind) => COPIES[kind]));
  return copies.size === 1 ? COPIES[kinds[0]!] : undefined;
}

export const copySingleUse: Adviser = (_, { settings, tally }) => {
  const kinds = Array.from(tally.resultKinds);
  if (settings.copy || !kinds.some(isSingleUse)) return false;
  const problem = 'Callers share a result that can be read only once, so later ones find it used up.';
  const copy = copyFor(kinds);
  if (!copy)
    return {
      kind: 'copy',
      text: `${problem} Give each its own with a copy that suits all the results, built on replay.`,
    };
  const imports = kinds[0] === 'nodeStream' ? ' Readable is from node:stream.' : '';
  return { kind: 'copy', text: `${problem} Give each its own.${imports}`, options: `{ copy: ${copy} }` };
};

export const copyMutated: Adviser = ({ verification }, { settings, tally }) => {
  if (verification.mutatedResult === 0) return false;
  const text = `A caller mutated a cached result, and later callers got that. Give each ${settings.copy ? 'a deeper' : 'a'} copy`;
  return tally.hasUncloneableResult
    ? {
        kind: 'copy',
        text: `${text}, with a copy option of your own: structuredClone would refuse or alter some of these.`,
      }
    : { kind: 'copy', text: `${text}.`, options: '{ copy: structuredClone }' };
};
