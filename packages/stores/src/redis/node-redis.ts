import { hasMethods } from '@memokit/core';
import { argumentsOf, type Argument, type Connection, type Server } from './connection';
import { slotOf } from './slots';

/** A bulk string, whose type byte is `$`, is otherwise decoded as text. node-redis 5 ignores `withTypeMapping` here. */
const AS_BUFFERS = { typeMapping: { 36: Buffer } };
const IS_READ_ONLY = false;

type CommandArgs = [words: Argument[], options: typeof AS_BUFFERS];

interface Prefixed {
  /** The only place where a pool, a cluster and a sentinel show their `keyPrefix`. */
  _keyPrefix?: Argument;
  options?: { keyPrefix?: Argument };
}

interface Single extends Prefixed {
  isReady?: boolean;
  withTypeMapping(typeMapping: object): Single;
  sendCommand(...command: CommandArgs): Promise<unknown>;
}

interface Sentinel extends Prefixed {
  sendCommand(isReadOnly: boolean, ...command: CommandArgs): Promise<unknown>;
}

interface Node {
  address: string;
  client?: Single;
  /** There during the first attempt to connect. */
  connectPromise?: unknown;
}

interface Cluster extends Prefixed {
  masters: Node[];
  slots: ({ master: Node } | undefined)[];
  nodeClient(node: Node): Single | Promise<Single>;
  sendCommand(firstKey: string, isReadOnly: boolean, ...command: CommandArgs): Promise<unknown>;
}

type Client = Single | Sentinel | Cluster;

export const isNodeRedis = (client: unknown): client is Client => hasMethods(client, 'sendCommand', 'withTypeMapping');
const isCluster = (client: Client): client is Cluster => hasMethods(client, 'nodeClient');
/** What a sentinel's `acquire` lends has `release`, and takes the same arguments. */
const isSentinel = (client: Client): client is Sentinel =>
  hasMethods(client, 'getMasterNode') || hasMethods(client, 'release');

/** node-redis would keep a command until the node is back, and so hold up its caller for the whole timeout. */
function checkReachable({ address, client, connectPromise }: Node): void {
  if (client?.isReady === false && !connectPromise) throw new Error(`The Redis node at ${address} is out of reach`);
}

function sendToServer(client: Single | Sentinel, words: Argument[]): Promise<unknown> {
  if (isSentinel(client)) return client.sendCommand(IS_READ_ONLY, words, AS_BUFFERS);
  return client.sendCommand(words, AS_BUFFERS);
}

function sendToCluster(cluster: Cluster, key: string, words: Argument[]): Promise<unknown> {
  const shard = cluster.slots[slotOf(key)];
  if (shard) checkReachable(shard.master);
  return cluster.sendCommand(key, IS_READ_ONLY, words, AS_BUFFERS);
}

function serverOf(client: Single | Sentinel): Server {
  return (...words) => sendToServer(client, words);
}

function senderOf(client: Client, kind: Connection['kind']): (words: Argument[], firstKey: string) => Promise<unknown> {
  if (isCluster(client)) return (words, firstKey) => sendToCluster(client, firstKey, words);
  if (kind === 'pool' || isSentinel(client)) return (words) => sendToServer(client, words);
  // node-redis 6 merges a command's options into the client's. That takes 8 µs longer if the client's lack one of them.
  const mapped = client.withTypeMapping(AS_BUFFERS.typeMapping);
  return (words) => mapped.sendCommand(words, AS_BUFFERS);
}

/** `sendCommand` of node-redis knows nothing of keys, so `keyPrefix` is put before them here. */
export function nodeRedisConnection(client: Client): Connection {
  const keyPrefix = String(client._keyPrefix ?? client.options?.keyPrefix ?? '');
  const kind = isCluster(client) ? 'cluster' : 'idleClients' in client ? 'pool' : 'server';
  const send = senderOf(client, kind);
  return {
    kind,
    keyPrefix,
    send(command) {
      const keys = command.keys.map((key) => keyPrefix + key);
      return send([command.name, ...argumentsOf(command, keys)], keys[0]!);
    },
    async masters() {
      if (!isCluster(client)) return [serverOf(client)];
      client.masters.forEach(checkReachable);
      return Promise.all(client.masters.map(async (node) => serverOf(await client.nodeClient(node))));
    },
  };
}
