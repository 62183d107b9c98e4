import { codeOf } from '@memokit/persistent';
import type { Client } from './client';

const UNDEFINED_TABLE = '42P01';
const IN_FAILED_TRANSACTION = '25P02';
/** A serialization failure and a deadlock: the statement lost a race, and did nothing. */
const CONFLICTS: unknown[] = ['40001', '40P01'];
/** Each conflict has a winner, so this is about how many may contend for one row. */
const MAX_TRIES = 100;

/** Tables that a transaction sees after it has written may be its own, and go with its rollback. */
const FIND_TABLES = `SELECT CASE
  WHEN coalesce(to_regclass($1), to_regclass($2)) IS NOT NULL THEN
    CASE WHEN txid_current_if_assigned() IS NULL THEN 'committed' ELSE 'visible' END
  WHEN EXISTS (SELECT FROM pg_namespace
    WHERE nspname = coalesce($3, current_schema()) AND has_schema_privilege(oid, 'CREATE')) THEN 'missing'
  ELSE 'forbidden' END AS state`;

const quote = (name: string) => `"${name.replaceAll('"', '""')}"`;
const literal = (text: string) => `E'${text.replace(/['\\]/g, '$&$&')}'`;

/** Runs statements on the two tables, which it makes when they are missing. */
export class Database {
  /** The tables' names, as SQL. */
  readonly entries: string;
  readonly locks: string;
  private hasTables = false;
  private preparing: Promise<void> | undefined;

  constructor(
    private readonly client: Client,
    table: string,
    private readonly schema: string | undefined,
  ) {
    const qualifier = schema ? `${quote(schema)}.` : '';
    this.entries = qualifier + quote(table);
    this.locks = qualifier + quote(`${table}_locks`);
  }

  /** Select only text: a client may parse other types in its own way, and pg garbles them under `binary: true`. */
  async query<Row extends string[]>(text: string, ...values: unknown[]): Promise<Row[]> {
    if (!this.hasTables) await (this.preparing ??= this.prepare().finally(() => (this.preparing = undefined)));
    try {
      return await this.run(text, values);
    } catch (error) {
      if (codeOf(error) !== UNDEFINED_TABLE) throw error;
      this.hasTables = false;
      await this.createTables();
      return this.run(text, values);
    }
  }

  /** Looks before the first statement, as one that fails would abort a transaction that the client is in. */
  private async prepare(): Promise<void> {
    const [found] = await this.run<[state: string]>(FIND_TABLES, [this.entries, this.locks, this.schema ?? null]);
    const [state] = found!;
    if (state === 'forbidden') {
      throw new Error(`There is no table ${this.entries}, and no schema in which this role may create it`);
    }
    if (state === 'missing') await this.createTables();
    this.hasTables = state === 'committed';
  }

  /**
   * The advisory lock is there as CREATE TABLE IF NOT EXISTS fails in a race. It lasts for one transaction, and some
   * clients take only one statement in a query, so the three are in one block.
   */
  private async createTables(): Promise<void> {
    const block = `BEGIN
      PERFORM pg_advisory_xact_lock(hashtext('memokit'));
      CREATE TABLE IF NOT EXISTS ${this.entries} (
        key text COLLATE "C" PRIMARY KEY, entry bytea NOT NULL, expires_at timestamptz);
      CREATE TABLE IF NOT EXISTS ${this.locks} (
        key text COLLATE "C" PRIMARY KEY, owner text NOT NULL, term text NOT NULL, deadline timestamptz NOT NULL);
      END`;
    await this.run(`DO ${literal(block)}`, []);
  }

  /** Above read committed, a statement fails where it would have waited for another, and must be sent again. */
  private async run<Row extends string[]>(text: string, values: unknown[]): Promise<Row[]> {
    let conflict: unknown;
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      try {
        return (await this.client.query(text, values)) as Row[];
      } catch (error) {
        if (conflict && codeOf(error) === IN_FAILED_TRANSACTION) break;
        if (!CONFLICTS.includes(codeOf(error))) throw error;
        conflict = error;
      }
    }
    throw conflict;
  }
}
