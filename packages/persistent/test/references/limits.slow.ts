// The limit on the depth of references, in a real process with the stack that Node gives it.
import { node } from '../../../../test/support/processes';

const DEEPEST = 10_000;
const TIMEOUT = 900_000;

/** Runs `source`, in which `start()` stands for a new process on one store, and gives what it has passed to `note`. */
async function notesOf(source) {
  const printed = await node(
    [
      '--input-type=module',
      '-e',
      `import { createGroup } from 'memokit/group';
    import { initMemoize, memoryStore } from 'memokit/persistent';
    const store = memoryStore();
    const [notes, errors] = [[], []];
    let runs = 0;
    let text = 'A';
    function start() {
      const group = createGroup();
      const onError = ({ code, message }) => errors.push(code + ': ' + message);
      const options = { name: 'app', version: '1', group, keepArgs: true, onError, storeTimeout: 600_000, lockLease: 600_000 };
      const persist = initMemoize(store, options);
      const step = persist(async (n) => (runs++, n > 0 ? step(n - 1) : (group.dependsOn('text'), text[0])), 'step');
      return { group, step };
    }
    const edit = (next) => ((text = next), start().group.invalidateTag('text'));
    const note = (value) => (notes.push([value, runs, ...errors.splice(0)]), (runs = 0));
    ${source}
    console.log(JSON.stringify(notes));`,
    ],
    { timeout: TIMEOUT },
  );
  return JSON.parse(printed);
}

test(
  'a chain at the limit hits and is mended after an edit at its bottom, and a longer one is reported',
  async () => {
    const notes = await notesOf(`
    note(await start().step(${DEEPEST}));
    note(await start().step(${DEEPEST}));
    await edit('A, with the same first letter');
    note(await start().step(${DEEPEST}));
    await edit('B');
    note(await start().step(${DEEPEST}));
    note(await start().step(${DEEPEST + 1}));
    note(await start().step.has(${DEEPEST + 1}));`);
    const report = `A result of step is not stored: its persisted calls are ${DEEPEST + 1} deep, and the limit is ${DEEPEST}`;
    expect(notes).toEqual([
      ['A', DEEPEST + 1],
      ['A', 0],
      ['A', 1],
      ['B', DEEPEST + 1],
      ['B', 1, `ERR_MEMOKIT_TOO_LARGE: ${report}`],
      [false, 0],
    ]);
  },
  TIMEOUT,
);
