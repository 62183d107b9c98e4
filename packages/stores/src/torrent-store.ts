import { writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { aTimeout, startTimeout } from '@memokit/async';
import { aBoolean, aCount, aListOfTexts, hasMethods, refuse, type Rule } from '@memokit/core';
import { asStore, aStore, chunksOfOld, indexedStore, type BlobStore, type Body, type Store } from '@memokit/persistent';
import { checkRequired, CLOUD_TIMEOUT } from './options';
import { openFile, whenReady, type Client, type Torrent, type TorrentFile } from './torrent-client';
import { newFolder, removeFolder, withFolder } from './torrent-folders';

/** The options of `torrentStore`. */
export interface TorrentOptions {
  /** A WebTorrent client. */
  client: { seed(...args: never[]): unknown; add(...args: never[]): unknown };
  /** Another store, which maps keys to magnet links. Anyone who has a link can read that entry. */
  index: Store | BlobStore;
  /** The trackers to announce to. Default: none. */
  announce?: readonly string[];
  /** Peers to ask, as `host:port`. Default: none. */
  peers?: readonly string[];
  /** Announce on the client's DHT, and exchange peers. Default: `false`. */
  dht?: boolean;
  /** Accept a client that announces on the local network. Default: `false`. */
  lsd?: boolean;
  /** Milliseconds to wait for a seeder before the call counts as a miss. Default: `5000`. */
  wait?: number;
  /** The most entries to seed. The least recently used is dropped. Default: `1000`. */
  max?: number;
}

const aClient: Rule = { takes: 'a WebTorrent client', allows: (value) => hasMethods(value, 'seed', 'add', 'get') };
/** Each download opens a file, and a connection to every peer. */
const CONCURRENCY = 32;
const hashOf = (magnet: string) => /urn:btih:([0-9a-f]{40})/.exec(magnet)?.[1];

/**
 * Shares entries over BitTorrent. An entry lasts as long as a process that wrote or read it still seeds it.
 *
 * @example
 * declare const client: TorrentOptions['client']; // new WebTorrent({ lsd: false })
 * const persist = initMemoize(torrentStore({ client, index: fileStore() }));
 * const square = persist((n: number) => n * n, 'square');
 * await square(4); // runs
 * await square(4); // does not run: reads the stored result
 */
export function torrentStore(options: TorrentOptions): Store {
  const optional = {
    announce: aListOfTexts,
    peers: aListOfTexts,
    dht: aBoolean,
    lsd: aBoolean,
    wait: aTimeout,
    max: aCount,
  };
  checkRequired(options, { client: aClient, index: aStore }, optional);
  const { announce = [], peers = [], wait = 5000, max = 1000 } = options;
  const client = options.client as unknown as Client;
  // It cannot be turned off for one torrent.
  if (client.lsd && !options.lsd) refuse('lsd takes true, unless the client is made with lsd: false', options.lsd);
  // Without a list, even an empty one, WebTorrent announces to public trackers.
  const discovery = { announce: [...announce], private: !options.dht };
  /** By info hash, the least recently used first. */
  const held = new Map<string | undefined, Promise<Torrent | undefined>>();

  /** It may be another store's. `client.get` would do, but is async from WebTorrent 2 on, and so may be out of date. */
  const onClient = (hash: string) => client.torrents.find(({ infoHash }) => infoHash === hash);

  async function drop(hash: string | undefined): Promise<void> {
    const holding = held.get(hash);
    held.delete(hash);
    (await holding?.catch(() => undefined))?.destroy();
  }

  function hold(hash: string, torrent: Promise<Torrent | undefined>): Promise<Torrent | undefined> {
    held.delete(hash);
    held.set(hash, torrent);
    if (held.size > max) void drop(held.keys().next().value);
    return torrent;
  }

  /** Only the hash is taken from a link, so that the index cannot name trackers or peers. */
  async function download(hash: string): Promise<Torrent | undefined> {
    const path = await newFolder();
    // A client takes each torrent once, and another store may have added this one meanwhile.
    const added = onClient(hash);
    if (added) return whenReady(added).finally(() => removeFolder(path));
    const torrent = withFolder(client.add(`magnet:?xt=urn:btih:${hash}`, { ...discovery, path }), path);
    torrent.once('infoHash', () => peers.forEach((peer) => torrent.addPeer(peer)));
    const stopTimer = startTimeout(wait, () => torrent.destroy());
    return whenReady(torrent).finally(stopTimer);
  }

  async function add(_key: string, body: Body): Promise<string> {
    const folder = await newFolder();
    try {
      const path = join(folder, basename(folder));
      await writeFile(path, body);
      const torrent = await whenReady(withFolder(client.seed(path, discovery), folder));
      if (!torrent) throw new Error('The WebTorrent client was destroyed');
      void hold(torrent.infoHash, Promise.resolve(torrent));
      return torrent.magnetURI;
    } catch (error) {
      await removeFolder(folder);
      throw error;
    }
  }

  async function get(magnet: string): Promise<Body | undefined> {
    const hash = hashOf(magnet);
    if (!hash) return;
    const shared = held.has(hash) ? undefined : onClient(hash);
    let file: TorrentFile | undefined;
    try {
      const torrent = await (shared ? whenReady(shared) : hold(hash, held.get(hash) ?? download(hash)));
      file = torrent?.destroyed ? undefined : torrent?.files[0];
    } finally {
      if (!file) await drop(hash);
    }
    return file && chunksOfOld(() => openFile(file));
  }

  async function remove(magnet: string): Promise<void> {
    const hash = hashOf(magnet);
    if (!hash) return;
    await drop(hash);
    onClient(hash)?.destroy();
  }

  const index = asStore(options.index);
  // Every request goes to the index too.
  const concurrency = Math.min(CONCURRENCY, index.concurrency ?? Infinity);
  return { ...indexedStore({ add, get, remove }, index), concurrency, timeout: wait + CLOUD_TIMEOUT };
}
