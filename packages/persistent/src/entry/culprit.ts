import { isObject } from '@memokit/core';
import { classNameOf, tagOf } from '@memokit/keys';

const MAX_STEPS = 20;

/** Names the innermost part of a value that `fails`, such as "result.rows[2].price, an instance of Decimal". */
export function culpritIn(value: unknown, fails: (part: unknown) => boolean): string {
  const seen = new Set<unknown>();
  let path = 'result';
  let culprit = value;
  while (seen.size < MAX_STEPS) {
    seen.add(culprit);
    const inner = partsOf(culprit).find(([, part]) => !seen.has(part) && fails(part));
    if (!inner) break;
    path += inner[0];
    culprit = inner[1];
  }
  const isInstance = typeof culprit === 'object' && culprit !== null;
  return `${path}, ${isInstance ? `an instance of ${classNameOf(culprit as object) || 'a class'}` : `a ${typeof culprit}`}`;
}

/** The parts of a container that is encoded part by part, each with its step in a path. Other values have no parts. */
function partsOf(value: unknown): [step: string, part: unknown][] {
  if (!isObject(value)) return [];
  const name = classNameOf(value);
  if (name === 'Map' || name === 'Set') {
    const collection = value as Map<unknown, unknown>;
    return (['keys', 'values'] as const).flatMap((kind) =>
      Array.from(collection[kind](), (part, i): [string, unknown] => [`.${kind}()[${i}]`, part]),
    );
  }
  if (!['Object', 'Array', ''].includes(name) && tagOf(value) !== 'Error') return [];
  // No getter is run a second time: it may be what threw.
  return Object.entries(Object.getOwnPropertyDescriptors(value)).map(([key, { value: part }]) => [stepTo(key), part]);
}

const stepTo = (key: string) =>
  /^[A-Za-z_$][\w$]*$/.test(key) ? `.${key}` : `[${/^\d+$/.test(key) ? key : JSON.stringify(key)}]`;
