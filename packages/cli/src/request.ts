// What the words of the command line ask for. All of it is checked before a store is opened.
import { parseArgs } from 'node:util';
import { stableKey } from '@memokit/keys';
import { aRoot, messageOf } from '@memokit/persistent';

const OPTIONS = {
  folder: { type: 'string' },
  store: { type: 'string' },
  app: { type: 'string' },
  'app-version': { type: 'string' },
  'function-version': { type: 'string' },
  root: { type: 'string' },
  'max-bytes': { type: 'string' },
  json: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
} as const;

/** How the version `null` is printed and typed. */
export const NO_VERSION = '-';

const FOR_ALL = ['folder', 'store', 'json'];
const FILTERS = ['app', 'app-version', 'function-version'];

/** For each command, how many words may follow it, and its own options. */
const SYNTAX = {
  ls: { least: 0, most: 1, options: FILTERS },
  show: { least: 1, most: 2, options: [...FILTERS, 'root'] },
  rm: { least: 1, most: 2, options: FILTERS },
  prune: { least: 0, most: 0, options: ['max-bytes'] },
};
type Command = keyof typeof SYNTAX;

/** One entry of a function: by the key of its call, or by the first digits of its id. */
export type EntryChoice = { readonly keyText: string } | { readonly id: string };

export interface Request {
  readonly command: Command;
  readonly name: string | undefined;
  readonly entry: EntryChoice | undefined;
  readonly app: string | undefined;
  /** `null` asks for the version `null`, and `undefined` for any. */
  readonly appVersion: string | null | undefined;
  readonly functionVersion: string | null | undefined;
  readonly folder: string | undefined;
  readonly storeModule: string | undefined;
  readonly root: string | undefined;
  readonly maxBytes: number | undefined;
  readonly isJson: boolean;
}

const usageError = (problem: string) => new Error(`${problem}\nSee memokit --help.`);

function readWords(args: string[]) {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    throw usageError(messageOf(error));
  }
}

function parseEntry(text: string): EntryChoice {
  if (/^[0-9a-f]{12,40}$/.test(text)) return { id: text };
  const advice = `Give them as a JSON list in quotes, such as '[7, "eur"]', or give an id that ls prints.`;
  let args: unknown;
  try {
    args = JSON.parse(text);
  } catch (error) {
    throw new Error(`The arguments ${text} are not JSON: ${messageOf(error)}\n${advice}`, { cause: error });
  }
  if (!Array.isArray(args)) throw new Error(`The arguments ${text} are not a list.\n${advice}`);
  return { keyText: stableKey(...args) };
}

const parseVersion = (text: string | undefined) => (text === NO_VERSION ? null : text);

function parseBytes(text: string): number {
  if (!/^\d+$/.test(text)) throw usageError(`--max-bytes takes a whole number of bytes, and got ${text}.`);
  return Number(text);
}

/** Gives nothing if the words ask for help. */
export function parseRequest(args: string[]): Request | undefined {
  const { values, positionals } = readWords(args);
  const [command, ...words] = positionals as [Command?, ...string[]];
  if (values.help || args.length === 0) return;
  if (!command || !Object.hasOwn(SYNTAX, command)) {
    const problem = command ? `There is no command ${command}.` : 'A command is missing.';
    throw usageError(`${problem} The commands are: ${Object.keys(SYNTAX).join(', ')}.`);
  }
  const { least, most, options } = SYNTAX[command];
  if (words.length < least) throw usageError(`${command} needs the name of a function.`);
  if (words.length > most) throw usageError(`${command} does not take the extra word ${words[most]}.`);
  for (const [option, value] of Object.entries(values)) {
    if (![...FOR_ALL, ...options].includes(option)) throw usageError(`${command} does not take --${option}.`);
    if (value === '') throw usageError(`--${option} is empty.`);
  }
  if (values.folder && values.store) throw usageError('Give either --folder or --store, and not both.');
  if (values.root && !aRoot.allows(values.root as never)) throw new Error(`--root ${values.root} is not a folder.`);
  return {
    command,
    name: words[0],
    entry: words[1] === undefined ? undefined : parseEntry(words[1]),
    app: values.app,
    appVersion: parseVersion(values['app-version']),
    functionVersion: parseVersion(values['function-version']),
    folder: values.folder,
    storeModule: values.store,
    root: values.root,
    maxBytes: values['max-bytes'] === undefined ? undefined : parseBytes(values['max-bytes']),
    isJson: !!values.json,
  };
}
