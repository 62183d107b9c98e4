// One process of a group on a real store. It takes a command on each line, and answers each when it is done.
const { readFileSync } = require('node:fs');
const { createInterface } = require('node:readline');
const { setTimeout: sleep } = require('node:timers/promises');
const { createGroup } = require('../../../../dist/group.cjs');
const { openStore } = require('../../../../test/support/stores/open-store.cjs');

const [spec, database] = process.argv.slice(2);
let group, f, runs;

const commands = {
  open({ init }, name, nodes) {
    group = createGroup();
    runs = 0;
    const onError = (error) => console.log(JSON.stringify({ id: -1, error: String(error) }));
    f = init({ name, group, onError })(async (i) => {
      runs++;
      const version = JSON.parse(readFileSync(database, 'utf8'))[i];
      await sleep(nodes[i].ms);
      group.dependsOn(`${i}`);
      const children = nodes[i][version % 2 ? 'odd' : 'even'].filter((child) => child < i);
      return [[i, version], ...(await Promise.all(children.map((child) => f(child)))).flat()];
    }, 'f');
  },
  call: (_, i) => f(i),
  tag: (_, i) => group.invalidateTag(`${i}`),
  delete: (_, i) => f.delete(i),
  runs: () => runs,
};

openStore(JSON.parse(spec)).then((opened) => {
  createInterface(process.stdin).on('line', async (line) => {
    const [id, name, ...args] = JSON.parse(line);
    console.log(JSON.stringify({ id, result: await commands[name](opened, ...args) }));
  });
});
