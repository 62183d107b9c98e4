import { replay } from '@memokit/replay';
import { chunksOf } from '../../../test/support/streams';

test("a web stream is replayed without the global class, as under Jest's jsdom", async () => {
  const Stream = ReadableStream;
  const source = Stream.from([1, 2]);
  globalThis.ReadableStream = undefined;
  try {
    const copies = [replay(source), replay(source)];
    expect(copies[0]).toBeInstanceOf(Stream);
    expect([await chunksOf(copies[0]), await chunksOf(copies[1])].join(' ')).toBe('1,2 1,2');
  } finally {
    globalThis.ReadableStream = Stream;
  }
});
