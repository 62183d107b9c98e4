import type { Connection } from './connection';

/** What to do about an error that comes from how Redis is deployed, and will not go away by itself. */
function remedyFor(message: string, { kind }: Connection, prefix: string): string | undefined {
  if (/\bOOM\b/.test(message)) {
    return 'Set maxmemory-policy to allkeys-lru, or raise maxmemory. A volatile policy evicts only entries with a maxAge';
  }
  if (kind === 'cluster') return;
  const useCluster = 'give redisStore a cluster client: createCluster() of node-redis, or new Cluster() of ioredis';
  if (/\bMOVED \d/.test(message)) return `This server is one node of a cluster, so ${useCluster}`;
  if (/\bCROSSSLOT\b/.test(message)) {
    return `This server is in cluster mode. Pass { prefix: '{memokit}:${prefix}' } to keep all keys in one slot, or ${useCluster}`;
  }
}

/** The same connection, whose errors are all rejections, and say what to do. */
export function withRemedies(connection: Connection, prefix: string): Connection {
  return {
    ...connection,
    async send(command) {
      try {
        return await connection.send(command);
      } catch (error) {
        const message = String((error as Error | undefined)?.message);
        const remedy = remedyFor(message, connection, prefix);
        throw remedy ? new Error(`${message.replace(/\.$/, '')}. ${remedy}`, { cause: error }) : error;
      }
    },
  };
}
