export type Argument = string | Buffer;

/** A command on keys. They are named without the client's `keyPrefix`. */
export interface Command {
  /** In lower case, by which ioredis finds the keys. */
  name: string;
  /** For `eval`. */
  script?: string;
  keys: readonly string[];
  args?: Argument[];
}

/** Sends a command that has no keys to one server. */
export type Server = (name: string, ...args: string[]) => Promise<unknown>;

/** What the store needs of a client, whichever library made it. Strings come back as Buffers. */
export interface Connection {
  readonly kind: 'server' | 'pool' | 'cluster';
  readonly keyPrefix: string;
  /** Goes to the master of the keys, never to a replica, which may still have what was deleted. */
  send(command: Command): Promise<unknown>;
  /** The masters that the client knows of. On a cluster, there may be others. */
  masters(): Promise<Server[]>;
}

/** What follows the command's name, with its keys as the client must be given them. */
export function argumentsOf({ script, args }: Command, keys: readonly string[]): readonly Argument[] {
  if (script !== undefined) return [script, String(keys.length), ...keys, ...(args ?? [])];
  return args ? [...keys, ...args] : keys;
}
