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

test("a Response is copied by its own class if the basic one cannot be constructed, as happy-dom's", async () => {
  class Basic {
    constructor(body, { status = 200, headers = new Headers() } = {}) {
      if (new.target === Basic) throw new TypeError('constructed outside a Window context');
      Object.assign(this, { body, status, headers, bodyUsed: false });
    }
    clone() {}
  }
  class OfWindow extends Basic {}
  const copy = replay(new OfWindow(new Blob(['hi']).stream()));
  expect([copy instanceof OfWindow, await new Response(copy.body).text()]).toEqual([true, 'hi']);
});
