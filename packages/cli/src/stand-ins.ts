// The command lacks the user's functions. It stands in for them, so that their real controls and checks can run.
import { createGroup } from '@memokit/group';
import {
  createBackend,
  createNamespace,
  createSettings,
  enabled,
  findRoot,
  MemberTracking,
  nodeHost,
  openFiles,
  Reading,
  type InitOptions,
  type Location,
  type Names,
  type Store,
} from '@memokit/persistent';
import { patienceWith } from './context';

export type Namespace = ReturnType<typeof createNamespace>;

interface Controls {
  delete(): Promise<boolean>;
  clear(): Promise<void>;
  prune(options?: { maxBytes?: number | undefined }): Promise<number>;
}

/** Names of an application that no function of the user's has. */
export const commandIn = (application: string): Names => [application, null, '(the memokit command)', null];

export const namespaceOf = (names: Names): Namespace => createNamespace(nodeHost.bytes.hash, names);

function neverCalled(): never {
  throw new Error('The command runs no persisted function');
}

function settingsFor(store: Store, names: Names, given: InitOptions) {
  // With a function for `maxAge`, each entry has the `maxAge` that it was stored with.
  const options = { maxAge: neverCalled, storeTimeout: patienceWith(store), ...given };
  return createSettings(createBackend(nodeHost, store, names[0], options), names, options);
}

/** A group whose invalidations reach the entries of these applications. None if there is nobody to tell. */
export function groupOver(store: Store, applications: ReadonlySet<string>): InitOptions {
  if (applications.size === 0) return {};
  const options = { group: createGroup() };
  for (const application of applications) {
    const { group, generations } = settingsFor(store, commandIn(application), options);
    group!.stores.add(generations);
  }
  return options;
}

/** The controls of a function. `place` overrides where its names would put its entries. */
export function controlsOf(store: Store, names: Names, options: InitOptions, place: Partial<Namespace> = {}): Controls {
  const settings = settingsFor(store, names, options);
  // Of the controls, only `clear` needs the record of the source. A `delete` could warn that the code has changed.
  const host = place.locate ? { ...nodeHost, watchSource: undefined } : nodeHost;
  return enabled(host, neverCalled, { ...settings, namespace: { ...settings.namespace, ...place } })[1] as Controls;
}

export const placeOfEntry = (prefix: string, location: Location): Partial<Namespace> => ({
  prefix,
  locate: () => location,
});

/** What judges the entries of an application, as a call in this working folder would. It writes nothing. */
export function trackingIn(store: Store, application: string, root: string | undefined): MemberTracking {
  const settings = settingsFor(store, commandIn(application), { group: createGroup() });
  const member = { fn: neverCalled, call: neverCalled, settings, reading: new Reading(settings), watch: undefined };
  // With a root given, the command's own file is not taken for the user's main script.
  return new MemberTracking(member, openFiles(root ?? findRoot()));
}
