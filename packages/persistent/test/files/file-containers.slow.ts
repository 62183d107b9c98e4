// The file store in containers, which are namespaces that the tests make for their own processes.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileStore } from '@memokit/persistent';
import { deferred, until } from '../../../../test/support/async';
import { output, temporaryFolder } from '../../../../test/support/processes';
import { describeWith } from '../../../../test/support/tools';

const OWN_MOUNTS_AND_PIDS = ['-rmpf'];
const describeWithContainers = describeWith(
  spawnSync('unshare', [...OWN_MOUNTS_AND_PIDS, 'true']).status === 0,
  'mount and process namespaces',
  'They need Linux, with util-linux.',
);

/** The output of module source that runs in a container, after a shell command. */
function inContainer(setUp, body) {
  const source = `import initMemoize, { fileStore } from 'memokit/persistent'; ${body}`;
  const command = ['sh', '-c', `${setUp} && exec "$0" --input-type=module -e "$1"`, process.execPath, source];
  return output('unshare', [...OWN_MOUNTS_AND_PIDS, ...command]);
}

describeWithContainers('in a container', () => {
  test("prune spares another container's live stream", async () => {
    const [folder, name, rest] = [temporaryFolder(), 'a'.repeat(40), deferred()];
    async function* chunks() {
      yield Buffer.from('begun, ');
      yield await rest.promise;
    }
    const store = fileStore(folder);
    const written = store.setStream(`f/${name}`, chunks());
    await until(() => readdirSync(folder, { recursive: true }).length === 2);
    await inContainer('true', `await fileStore('${folder}').sweep('f/', false);`);
    rest.resolve(Buffer.from('ended'));
    await written;
    expect(String(await store.get(`f/${name}`))).toBe('begun, ended');
  });

  test('a read-only file system is named as the cause, with a folder that works', async () => {
    const [readOnly, temporary] = [temporaryFolder(), temporaryFolder()];
    const body = `const errors = [];
      const make = (folder) => initMemoize(fileStore(folder), { onError: (error) => errors.push(error) })(() => 1, 'f');
      const result = await make('${readOnly}/a/b')();
      const heard = errors.splice(0).map(({ code, message }) => code + ' ' + message);
      const moved = make(/fileStore\\("(.*)"\\)/.exec(heard[0])[1]);
      console.log(JSON.stringify([result, [...new Set(heard)], await moved(), await moved.has(), errors]));`;
    const setUp = `mount -t tmpfs -o ro none ${readOnly} && export TMPDIR=${temporary}`;
    const message =
      `EROFS The file store cannot write in ${readOnly}/a/b: the file system is read-only (EROFS). ` +
      `Give it a writable folder, such as fileStore("${join(temporary, 'memokit')}")`;
    expect(JSON.parse(await inContainer(setUp, body))).toEqual([1, [message], 1, true, []]);
  });
});
