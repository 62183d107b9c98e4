import { Terminal } from '../src/terminal';

function terminalWith(isTTY) {
  const written = [];
  const stream = { isTTY, on() {}, write: (text, done) => (written.push(text), done?.()) };
  return { written, terminal: new Terminal(stream, stream) };
}

test.each([
  [true, ['\r\x1b[KKeys listed: 2,000', '\r\x1b[K', 'done\n']],
  [false, ['done\n']],
])('long work shows progress only on a terminal (%s), and erases it before the result', async (isTTY, expected) => {
  const clock = jest.spyOn(performance, 'now').mockReturnValue(0);
  const { written, terminal } = terminalWith(isTTY);
  terminal.progress('Keys listed', 1);
  clock.mockReturnValue(1000);
  terminal.progress('Keys listed', 2000);
  terminal.progress('Keys listed', 2001);
  await terminal.print(['done']);
  clock.mockRestore();
  expect(written).toEqual(expected);
});
