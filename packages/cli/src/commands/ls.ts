import { Catalog, type ListedEntry } from '../catalog';
import { formatArguments, keptArgumentsOf } from '../contents';
import type { Context } from '../context';
import { headerAt, idOf } from '../entries';
import { formatDuration, formatSize, isoTime } from '../format';
import { printJsonList, printTable, type Column } from '../listing';
import { NO_VERSION } from '../request';
import { describeNames } from '../stored-function';

const ROWS_IN_A_BATCH = 128;
/** The start of an entry takes up to 4 MiB while it is read. */
const READS_AT_ONCE = 16;
const ID_DIGITS = 12;

type NamedRow = ReturnType<typeof describeNames>;
type FunctionRow = NamedRow & { entries: number; bytes: number };
type EntryRow = NonNullable<Awaited<ReturnType<typeof rowOf>>>;

const APP_VERSION: Column<NamedRow> = { title: 'APP VERSION', cell: (row) => row.applicationVersion ?? NO_VERSION };
const VERSION: Column<NamedRow> = { title: 'VERSION', cell: (row) => row.version ?? NO_VERSION };
const SIZE: Column<{ bytes: number }> = { title: 'SIZE', isNumber: true, cell: (row) => formatSize(row.bytes) };

const FUNCTION_COLUMNS: Column<FunctionRow>[] = [
  { title: 'APP', cell: (row) => row.application },
  APP_VERSION,
  { title: 'FUNCTION', cell: (row) => row.function },
  VERSION,
  { title: 'ENTRIES', isNumber: true, cell: (row) => row.entries.toLocaleString('en') },
  SIZE,
];

const ageOf = ({ createdAt }: EntryRow) => (createdAt ? formatDuration(Date.now() - Date.parse(createdAt)) : 'damaged');

const ENTRY_COLUMNS: Column<EntryRow>[] = [
  { title: 'ID', cell: (row) => row.id.slice(0, ID_DIGITS) },
  APP_VERSION,
  VERSION,
  { title: 'AGE', isNumber: true, cell: ageOf },
  SIZE,
  { title: 'ARGUMENTS', cell: (row) => formatArguments(row) ?? '-' },
];

/** Nothing for an entry that was removed since it was listed. */
async function rowOf({ store }: Context, { key, size, of }: ListedEntry) {
  const header = await headerAt(store, key);
  if (header === 'missing') return;
  const damaged = header === 'damaged';
  return {
    ...describeNames(of.names),
    id: idOf(key),
    bytes: size,
    damaged,
    createdAt: damaged ? null : isoTime(header.createdAt),
    ...(damaged ? {} : keptArgumentsOf(header)),
  };
}

async function* inBatches<T>(items: AsyncIterable<T>, size: number): AsyncGenerator<T[]> {
  const batch: T[] = [];
  for await (const item of items) if (batch.push(item) === size) yield batch.splice(0);
  if (batch.length > 0) yield batch;
}

async function* entryRows(context: Context): AsyncGenerator<EntryRow> {
  for await (const entries of inBatches(new Catalog(context).walk(), READS_AT_ONCE)) {
    const rows = await Promise.all(entries.map((entry) => rowOf(context, entry)));
    yield* rows.filter((row) => row !== undefined);
  }
}

export async function ls(context: Context): Promise<void> {
  const { request, terminal } = context;
  if (request.name !== undefined) {
    const batches = inBatches(entryRows(context), ROWS_IN_A_BATCH);
    return request.isJson ? printJsonList(terminal, batches) : printTable(terminal, ENTRY_COLUMNS, batches);
  }
  const { matches } = await Catalog.of(context);
  const rows = matches.map(({ names, entries, bytes }) => ({ ...describeNames(names), entries, bytes }));
  if (request.isJson) return printJsonList(terminal, [rows]);
  return rows.length > 0
    ? printTable(terminal, FUNCTION_COLUMNS, [rows])
    : terminal.print(['The store has no entries.']);
}
