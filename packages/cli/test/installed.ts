import { join } from 'node:path';
import { projectWithCurrentBuild } from '../../../test/support/packed';
import { exec } from '../../../test/support/processes';

/** Installs the package for a test file. The command runs through the link that npm makes. */
export function installCommand() {
  const installed = {
    project: '',
    bin: () => join(installed.project, 'node_modules/.bin/memokit'),
    run: (args, options?) => exec(installed.bin(), args, { cwd: installed.project, ...options }),
    async json(args, options?) {
      const { code, stdout, stderr } = await installed.run([...args, '--json'], options);
      expect([code, stderr]).toEqual([0, '']);
      return JSON.parse(stdout);
    },
  };
  beforeAll(async () => void (installed.project = await projectWithCurrentBuild()), 180_000);
  return installed;
}
