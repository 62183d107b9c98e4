export { torrentStore, type TorrentOptions } from '@memokit/stores';
