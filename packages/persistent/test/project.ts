import { mkdirSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { temporaryFolder } from '../../../test/support/processes';

/** A folder with these files. An object is written as JSON. */
export function projectOf(files) {
  const folder = realpathSync(temporaryFolder());
  const at = (name) => join(folder, name);
  function place(name) {
    mkdirSync(dirname(at(name)), { recursive: true });
    return at(name);
  }
  const write = (name, content) =>
    writeFileSync(
      place(name),
      typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content),
    );
  for (const [name, content] of Object.entries(files)) write(name, content);
  return { folder, at, write, link: (name, target) => symlinkSync(target, place(name), 'junction') };
}
