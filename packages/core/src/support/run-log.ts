// The log that `NODE_DEBUG=memokit` prints. It shows no argument, value or error message, as those may be secrets.
import type { RunEvent, RunListener } from './run-event';

interface Process {
  readonly env: { readonly NODE_DEBUG?: string };
  readonly pid: number;
  cwd(): string;
}

const host = globalThis as unknown as { process: Process; console: { error(line: string): void } };

/** The listener that prints the log, if the environment asks for it. */
export function debugListeners(): RunListener[] {
  try {
    return /(^|,) *(memokit|\*) *(,|$)/i.test(host.process.env.NODE_DEBUG ?? '') ? [print] : [];
  } catch {
    // The runtime has no environment, or does not allow a look at it.
    return [];
  }
}

function print(run: RunEvent): void {
  const hasFailed = 'error' in run;
  const outcome = `${hasFailed ? 'failed after' : 'ran in'} ${Math.round(run.duration)} ms`;
  const refusal = run.notStored && !hasFailed ? ` (not stored: ${run.notStored})` : '';
  const line = `${run.name} ${outcome}: ${inWords(run)}${refusal}`;
  host.console.error(`MEMOKIT ${host.process.pid}: ${line.replace(/[\p{Cc}\p{Cf}\u2028\u2029]/gu, escaped)}`);
}

const escaped = (character: string) => `\\u{${character.codePointAt(0)!.toString(16)}}`;

function inWords({ reason, detail }: RunEvent): string {
  switch (reason) {
    case 'missing':
      return 'there was no entry';
    case 'expired':
      return 'the entry had expired';
    case 'refresh':
      return 'refresh was called';
    case 'tag':
      return `the tag ${detail} was invalidated`;
    case 'file':
      return `${fromWorkingFolder(detail!)} changed`;
    case 'input':
      return 'an input changed';
    case 'call':
      return `the result of ${detail ?? 'a call'} was out of date`;
    case 'damaged':
      return 'the entry was damaged';
    case 'store failure':
      return 'the store failed';
  }
}

function fromWorkingFolder(path: string): string {
  const partsOf = (text: string) => text.split(path.startsWith('/') ? '/' : '\\').filter(Boolean);
  const [from, to] = [partsOf(host.process.cwd()), partsOf(path)];
  let common = 0;
  while (common < from.length && from[common] === to[common]) common++;
  if (common === 0) return path;
  return [...from.slice(common).fill('..'), ...to.slice(common)].join('/') || '.';
}
