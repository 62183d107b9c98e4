export { driveStore, type DriveOptions } from './drive/drive-store';
export { gcsStore, type GcsOptions } from './gcs-store';
export { keyvStore } from './keyv/keyv-store';
export { postgresStore, type PostgresOptions } from './postgres/postgres-store';
export { redisStore, type RedisOptions } from './redis/redis-store';
export { s3Store, type S3Options } from './s3-store';
export { torrentStore, type TorrentOptions } from './torrent-store';
