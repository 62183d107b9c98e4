import { runCommand } from '@memokit/cli';

// A `--store` module may hold an open client, which would keep the process alive.
process.exit(await runCommand(process.argv.slice(2)));
