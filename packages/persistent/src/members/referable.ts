import type { LocatedCall } from '../call/located-call';
import type { StoredValue } from '../entry/reading';
import type { Member } from './member';
import { controlTags, FEW_DEPENDENCIES, hashOfValue, idOf, sizeOf, type Call, type Reference } from './reference';

/** A run's result, which is in the store. */
export interface StoredResult {
  readonly stored: StoredValue;
  /** Whether its entry's tags alone tell that it is right. */
  readonly restsOnTags: boolean;
}

/** How the entries of a result's readers can refer to it. */
export function referenceTo(
  { stored: { age, payload }, restsOnTags }: StoredResult,
  rightUntil: number,
  located: LocatedCall,
  { settings, realm, files, mayReadThis }: Member,
): Reference {
  const { names, namespace, host } = settings;
  const { digest, args, self } = located;
  const dependencies = age.dependencies!;
  const keptArguments = age.arguments && 'kept';
  const call: Call = {
    names,
    key: located.key.slice(namespace.prefix.length),
    digest,
    value: hashOfValue(host.bytes.hash, payload),
    arguments: self !== undefined && mayReadThis ? undefined : args.length === 0 ? 'none' : keptArguments,
    place: files.placeNamedIn(located.keyText),
  };
  const isSmall = restsOnTags && sizeOf(dependencies) <= FEW_DEPENDENCIES;
  const tags = isSmall ? new Map<string, string | undefined>(dependencies.tags as [string, string][]) : undefined;
  for (const name of controlTags(names, digest)) tags?.set(name, undefined);
  return { realm, id: idOf(call), call, depth: dependencies.references?.depth ?? 0, rightUntil, tags };
}
