import { hasMethods } from '@memokit/core';
import { argumentsOf, type Argument, type Command, type Connection, type Server } from './connection';
import { GET } from './scripts';

interface Client {
  options: { keyPrefix?: string; enableAutoPipelining?: boolean; scaleReads?: unknown };
  callBuffer(name: string, args: readonly Argument[]): Promise<unknown>;
  pipeline(): { callBuffer(name: string, args: readonly Argument[]): { exec(): Promise<[[Error | null, unknown]]> } };
}

interface Cluster extends Client {
  status: string;
  nodes(role: 'master'): Client[];
}

export const isIoredis = (client: unknown): client is Client => hasMethods(client, 'callBuffer');
const isCluster = (client: Client): client is Cluster => hasMethods(client, 'nodes');

function call(client: Client, name: string, args: readonly Argument[]): Promise<unknown> {
  return client.options.enableAutoPipelining ? callInPipeline(client, name, args) : client.callBuffer(name, args);
}

/** The automatic pipelines of ioredis 5 lose the name given to `callBuffer`, and take a script's text for its key. */
async function callInPipeline(client: Client, name: string, args: readonly Argument[]): Promise<unknown> {
  const [[error, reply]] = await client.pipeline().callBuffer(name, args).exec();
  if (error) throw error;
  return reply;
}

function serverOf(client: Client): Server {
  return (name, ...args) => call(client, name, args);
}

/** ioredis puts its `keyPrefix` before the keys by itself. */
export function ioredisConnection(client: Client): Connection {
  const { keyPrefix = '', scaleReads = 'master' } = client.options;
  const send = (command: Command) => call(client, command.name, argumentsOf(command, command.keys));
  if (!isCluster(client)) return { kind: 'server', keyPrefix, send, masters: async () => [serverOf(client)] };

  return {
    kind: 'cluster',
    keyPrefix,
    send(command) {
      // `scaleReads` sends a GET to a replica, but never a script.
      const mayReachReplica = command.name === 'get' && scaleReads !== 'master';
      return send(mayReachReplica ? { ...command, name: 'eval', script: GET } : command);
    },
    async masters() {
      // Until it has connected, it knows only the nodes that it was given.
      if (client.status !== 'ready') await call(client, 'ping', []);
      return client.nodes('master').map(serverOf);
    },
  };
}
