// The connection to one IndexedDB database, and transactions on it as promises.
import { ignore } from '@memokit/persistent';

const VERSION = 1;
const TABLES = ['entries', 'usage', 'tally', 'locks'] as const;
/** Without a limit, a steady flow of writes could keep one transaction open, and other tabs waiting. */
const MOST_SHARERS = 32;

/** The name of an object store. "Store" already means memokit's own. */
type Table = (typeof TABLES)[number];

/** Work in a transaction. It may wait only for that transaction's requests, or the browser commits in the middle. */
type Work<T, Name extends Table> = (tables: Record<Name, IDBObjectStore>) => T | Promise<T>;

/** A transaction that further writes can join, until it has done the work that it has. */
interface SharedWrite {
  readonly tables: string;
  readonly works: Work<unknown, Table>[];
  readonly results: Promise<unknown[]>;
}

export const resultOf = <T>(request: IDBRequest<T>): Promise<T> =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

/** The keys that begin with `prefix`. Keys are ASCII, so they all sort before the upper end. */
export const keysFrom = (prefix: string): IDBKeyRange => IDBKeyRange.bound(prefix, `${prefix}\uffff`);

const nameOf = (error: unknown) => (error as Error | undefined)?.name;

/** Whether a transaction was refused because the origin has used up its quota. */
export const isQuotaFull = (error: unknown): boolean => nameOf((error as Error).cause) === 'QuotaExceededError';

const commitOf = (transaction: IDBTransaction) =>
  new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error ?? new Error('The transaction was aborted'));
  });

/** Opens on first use, and again after the connection is lost. So a failure lasts no longer than its cause. */
export class Database {
  readonly #name: string;
  #connection: Promise<IDBDatabase> | undefined;
  #latestWrite: SharedWrite | undefined;

  constructor(name: string) {
    this.#name = name;
  }

  /** There is nothing to commit, so it answers as soon as `work` does. */
  read<T, Name extends Table>(names: Name[], work: Work<T, Name>): Promise<T> {
    return this.#transact(names, 'readonly', (transaction) => work(tablesOf(transaction, names)));
  }

  /**
   * Answers once the changes are committed. Across tabs, no other work on these tables runs meanwhile. Writes in a row
   * to the same tables share a transaction, which costs more than its requests. If that fails, `work` runs again.
   */
  async write<T, Name extends Table>(names: Name[], work: Work<T, Name>): Promise<T> {
    const tables = names.join();
    if (this.#latestWrite?.tables !== tables || this.#latestWrite.works.length === MOST_SHARERS) {
      const works: SharedWrite['works'] = [];
      this.#latestWrite = { tables, works, results: this.#commit(names, works) };
    }
    const { works, results } = this.#latestWrite;
    const index = works.push(work) - 1;
    try {
      return (await results)[index] as T;
    } catch (error) {
      this.#stopSharing(works);
      if (works.length === 1) throw error;
      // One entry that is too large for the quota must not fail the others.
      return (await this.#commit(names, [work]))[0] as T;
    }
  }

  /** Does the works in order, so that each sees what the earlier ones have written. More may be added meanwhile. */
  #commit(names: Table[], works: SharedWrite['works']): Promise<unknown[]> {
    return this.#transact(names, 'readwrite', async (transaction) => {
      const results: unknown[] = [];
      const workThrough = async () => {
        for (const work of works) results.push(await work(tablesOf(transaction, names)));
        this.#stopSharing(works);
        // Left to itself, the browser would first wait for the answer to the last request.
        transaction.commit();
      };
      await Promise.all([workThrough(), commitOf(transaction)]);
      return results;
    });
  }

  #stopSharing(works: SharedWrite['works']): void {
    if (this.#latestWrite?.works === works) this.#latestWrite = undefined;
  }

  async #transact<T>(names: Table[], mode: IDBTransactionMode, use: (it: IDBTransaction) => T | Promise<T>) {
    const connection = (this.#connection ??= this.#open());
    try {
      // As with the file store, a write does not wait for the disk.
      return await use((await connection).transaction(names, mode, { durability: 'relaxed' }));
    } catch (cause) {
      const error = new Error(`The IndexedDB database "${this.#name}" failed: ${cause}`, { cause });
      // A browser can lose a connection without any event.
      if (!isQuotaFull(error)) this.#drop(connection);
      throw error;
    }
  }

  #open(): Promise<IDBDatabase> {
    const connection = connect(this.#name).then((database) => {
      // Whoever deletes or upgrades the database has to wait until every connection is closed.
      database.onversionchange = database.onclose = () => this.#drop(connection);
      return database;
    });
    return connection;
  }

  /** The transactions that have begun still finish. */
  #drop(connection: Promise<IDBDatabase>): void {
    if (this.#connection === connection) this.#connection = undefined;
    connection.then((database) => database.close(), ignore);
  }
}

const databases = new Map<string, Database>();

/** All stores of one name share a connection. Nothing closes it, so one for each store would be a leak. */
export function databaseNamed(name: string): Database {
  if (!databases.has(name)) databases.set(name, new Database(name));
  return databases.get(name)!;
}

function tablesOf<Name extends Table>(transaction: IDBTransaction, names: Name[]) {
  return Object.fromEntries(names.map((name) => [name, transaction.objectStore(name)])) as Record<Name, IDBObjectStore>;
}

/** While another connection blocks a deletion or an upgrade, this waits, and `storeTimeout` lets the calls go on. */
async function connect(name: string): Promise<IDBDatabase> {
  if (!globalThis.indexedDB) throw new Error('There is no IndexedDB here');
  const request = indexedDB.open(name, VERSION);
  request.onupgradeneeded = () => TABLES.forEach((table) => request.result.createObjectStore(table));
  const database = await resultOf(request);
  if (TABLES.every((table) => database.objectStoreNames.contains(table))) return database;
  database.close();
  throw new Error('It holds other data, so give indexedDbStore a name of its own');
}
