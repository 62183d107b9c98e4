// Compiled by types.test.ts: each driver's own types must fit its store.
import { S3Client } from '@aws-sdk/client-s3';
import { Storage } from '@google-cloud/storage';
import { drive } from '@googleapis/drive';
import { Redis } from 'ioredis';
import { Keyv } from 'keyv';
import pg from 'pg';
import { createClient } from 'redis';
import { driveStore } from '../../../../dist/stores/drive.js';
import { gcsStore } from '../../../../dist/stores/gcs.js';
import { keyvStore } from '../../../../dist/stores/keyv.js';
import { postgresStore } from '../../../../dist/stores/postgres.js';
import { redisStore } from '../../../../dist/stores/redis.js';
import { s3Store } from '../../../../dist/stores/s3.js';

redisStore(createClient());
redisStore(new Redis());
postgresStore(new pg.Pool());
keyvStore(new Keyv());
s3Store({ client: new S3Client(), bucket: 'cache' });
gcsStore(new Storage().bucket('cache'));
driveStore({ drive: drive('v3'), folderId: 'folder' });
// @ts-expect-error a client is no bucket
gcsStore(new Storage());
