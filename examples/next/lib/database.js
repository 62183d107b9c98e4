// Stands in for a database: one price, in a file.
import { existsSync } from 'node:fs';
import { mkdir, readFile, writeFile } from 'node:fs/promises';

export async function readPrice() {
  console.log('Reading the price from the database');
  return existsSync('.cache/price') ? Number(await readFile('.cache/price', 'utf8')) : 10;
}

export async function writePrice(price) {
  await mkdir('.cache', { recursive: true });
  await writeFile('.cache/price', String(price));
}
