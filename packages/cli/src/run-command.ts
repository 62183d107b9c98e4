import { codeOf, messageOf } from '@memokit/persistent';
import { ls } from './commands/ls';
import { prune } from './commands/prune';
import { rm } from './commands/rm';
import { show } from './commands/show';
import { HELP } from './help';
import { openStore } from './open-store';
import { parseRequest } from './request';
import { Terminal } from './terminal';

const COMMANDS = { ls, show, rm, prune };

/** Gives the exit status, once all output has been written. */
export async function runCommand(words: string[]): Promise<number> {
  const terminal = new Terminal(process.stdout, process.stderr);
  try {
    const request = parseRequest(words);
    if (!request) await terminal.print(HELP.split('\n'));
    else await COMMANDS[request.command]({ request, terminal, store: await openStore(request) });
    return 0;
  } catch (error) {
    if (terminal.isReaderGone) return 0;
    // Node's error for a refused connection may have a code and no message.
    await terminal.printError(`memokit: ${messageOf(error) || String(codeOf(error) ?? error)}`);
    return 1;
  }
}
