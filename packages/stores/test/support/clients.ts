// Compiled by types.slow.ts: each driver's own types must fit its store.
import { S3Client } from '@aws-sdk/client-s3';
import { Storage } from '@google-cloud/storage';
import { drive } from '@googleapis/drive';
import { Cluster, Redis } from 'ioredis';
import { Redis as Redis5 } from 'ioredis-5';
import { Keyv } from 'keyv';
import Keyv4 from 'keyv-4';
import { Keyv as Keyv6 } from 'keyv-6';
import pg from 'pg';
import { createClient, createClientPool, createCluster, createSentinel } from 'redis';
import { createClient as createClient5 } from 'redis-5';
import { driveStore } from '../../../../dist/stores/drive.js';
import { gcsStore } from '../../../../dist/stores/gcs.js';
import { keyvStore } from '../../../../dist/stores/keyv.js';
import { postgresStore } from '../../../../dist/stores/postgres.js';
import { redisStore } from '../../../../dist/stores/redis.js';
import { s3Store } from '../../../../dist/stores/s3.js';

redisStore(createClient());
redisStore(createClient5());
redisStore(createClientPool());
redisStore(createCluster({ rootNodes: [] }));
redisStore(createSentinel({ name: 'main', sentinelRootNodes: [] }));
redisStore(new Redis());
redisStore(new Redis5());
redisStore(new Cluster([]));
postgresStore(new pg.Pool());
postgresStore(new pg.Client());
keyvStore(new Keyv());
keyvStore(new Keyv4());
keyvStore(new Keyv6());
s3Store({ client: new S3Client(), bucket: 'cache' });
gcsStore(new Storage().bucket('cache'));
driveStore({ drive: drive('v3'), folderId: 'folder' });
// @ts-expect-error a client is no bucket
gcsStore(new Storage());
