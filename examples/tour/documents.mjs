import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';

const MAX_FILES = 300;
const MAX_CHARACTERS = 2_000_000;
const SKIPPED = /^(\.|node_modules$|dist$|package-lock\.json$)/;

/** The files under a folder. Links are not followed, and a folder that cannot be listed is passed over. */
function* filesIn(folder) {
  for (const entry of attempt(() => readdirSync(folder, { withFileTypes: true })) ?? []) {
    if (SKIPPED.test(entry.name)) continue;
    if (entry.isDirectory()) yield* filesIn(join(folder, entry.name));
    else if (entry.isFile()) yield join(folder, entry.name);
  }
}

function attempt(read) {
  try {
    return read();
  } catch (error) {
    console.error(`Skipped: ${error.message}`);
  }
}

/** The text of a file, or nothing for one that is binary or huge. */
function readText(file) {
  if (statSync(file).size > 2 ** 26) return;
  const bytes = readFileSync(file);
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8';
  const text = new TextDecoder(encoding).decode(bytes);
  return text.includes('\0') ? undefined : text;
}

/** The lines and words of the text files at a path, up to what a tour of a few seconds can take. */
export function readDocuments(path) {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) throw new Error(`${path} does not exist`);
  const documents = [];
  let room = MAX_CHARACTERS;
  for (const file of stats.isFile() ? [path] : filesIn(path)) {
    const text = attempt(() => readText(file))?.slice(0, room);
    const words = text?.toLowerCase().match(/\p{L}{2,30}/gu);
    if (!words) continue;
    documents.push({ file, lines: text.split('\n'), words });
    room -= text.length;
    if (room === 0 || documents.length === MAX_FILES) break;
  }
  if (documents.length === 0) throw new Error(`there is no text file with words at ${path}`);
  return documents;
}
