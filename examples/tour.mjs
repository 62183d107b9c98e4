// npm start [-- path]: the main uses of memokit, on the text files under a path (by default, this checkout).
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { lruCache } from 'memokit';
import { inspect } from 'memokit/inspect';
import { memoizeLru, memoizeOne, memoizeWeak } from 'memokit/lite';
import { readDocuments } from './tour/documents.mjs';
import { compare } from './tour/compare.mjs';
import { showSheet } from './tour/sheet.mjs';
import { showTwoRuns } from './tour/two-runs.mjs';
import { showWhyItRan } from './tour/why-it-ran.mjs';
import { countWords, editDistance, search } from './tour/work.mjs';

// npm runs a script in the package's folder, and says in INIT_CWD where the user was.
const path = process.argv[2] ? resolve(process.env.INIT_CWD ?? '.', process.argv[2]) : process.cwd();
let documents;
try {
  documents = readDocuments(path);
} catch (error) {
  console.error(`Cannot take the tour: ${error.message}`);
  process.exit(1);
}
const words = documents.flatMap((document) => document.words).slice(0, 30_000);
const common = [...countWords({ words })]
  .sort((a, b) => b[1] - a[1])
  .map(([word]) => word)
  .slice(0, 12);
console.log(`Read ${documents.length} text files under ${path}\n`);
console.log('The next three presets come from memokit/lite.\n');

compare('memoizeOne: a search view renders 20 times for each query', search, memoizeOne, (search) =>
  common.flatMap((query) => Array.from({ length: 20 }, () => search(documents, query).length)),
);

const closestCommonWord = (word) => Math.min(...common.map((other) => editDistance(word, other)));
const spellCheck = (closest) => words.map((word) => closest(word));
compare(
  'memoizeLru: a spelling check of each word, remembering 1,000',
  closestCommonWord,
  (fn) => memoizeLru(fn, 1000),
  spellCheck,
);

compare('memoizeWeak: word counts by document object, for ranking 12 queries', countWords, memoizeWeak, (countWords) =>
  common.map((query) => documents.map((document) => countWords(document).get(query) ?? 0)),
);

showSheet();
showTwoRuns();
showWhyItRan();

const inspected = inspect(closestCommonWord, { cache: lruCache({ max: 50 }), verify: 0.01 });
spellCheck(inspected);
const report = inspected.report();
const page = resolve('.cache/report.html');
mkdirSync(dirname(page), { recursive: true });
writeFileSync(page, report.toHTML());
console.log(`memokit/inspect: the spelling check with a guessed bound of 50, also as a page at ${page}\n${report}`);
