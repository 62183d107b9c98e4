import { escapeText, type Terminal } from './terminal';

export interface Column<T> {
  readonly title: string;
  readonly isNumber?: boolean;
  cell(item: T): string;
}

/** The first batch sets the widths, so that no row waits for a later one. A longer cell widens them from then on. */
export async function printTable<T>(
  terminal: Terminal,
  columns: readonly Column<T>[],
  batches: AsyncIterable<T[]> | T[][],
): Promise<void> {
  let widths = columns.map(() => 0);
  let titles = [columns.map(({ title }) => title)];
  for await (const items of batches) {
    const rows = [...titles, ...items.map((item) => columns.map(({ cell }) => escapeText(cell(item))))];
    titles = [];
    widths = widths.map((width, i) => rows.reduce((most, row) => Math.max(most, row[i]!.length), width));
    const pad = (cell: string, i: number) =>
      columns[i]!.isNumber ? cell.padStart(widths[i]!) : cell.padEnd(widths[i]!);
    await terminal.print(rows.map((row) => row.map(pad).join('  ').trimEnd()));
  }
}

/** One JSON array, with a line for each item. */
export async function printJsonList(terminal: Terminal, batches: AsyncIterable<object[]> | object[][]): Promise<void> {
  // The last line is held back, until it is known whether it needs a comma.
  let held: string | undefined;
  for await (const items of batches) {
    const lines = [];
    for (const item of items) {
      lines.push(held === undefined ? '[' : `${held},`);
      held = `  ${JSON.stringify(item)}`;
    }
    await terminal.print(lines);
  }
  await terminal.print(held === undefined ? ['[]'] : [held, ']']);
}
