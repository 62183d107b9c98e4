// All output goes through here, so that no stored text can act on a terminal.
import { codeOf, ignore } from '@memokit/persistent';

const PROGRESS_AFTER_MS = 500;
const PROGRESS_EVERY_MS = 100;
const ERASE_LINE = '\r\x1b[K';

/** Control characters, line separators, and the marks that reorder text. */
const UNSAFE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;

/** The escapes are those of JSON, so a line of JSON keeps its meaning. */
export const escapeText = (text: string): string =>
  text.replace(UNSAFE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);

const write = (stream: NodeJS.WriteStream, text: string) =>
  new Promise<void>((resolve, reject) => stream.write(text, (error) => (error ? reject(error) : resolve())));

const textOf = (lines: readonly string[]) => lines.map((line) => `${escapeText(line)}\n`).join('');

export class Terminal {
  #isReaderGone = false;
  #hasProgressLine = false;
  #nextProgressAt = performance.now() + PROGRESS_AFTER_MS;

  constructor(
    private readonly output: NodeJS.WriteStream,
    private readonly errors: NodeJS.WriteStream,
  ) {
    // Each write hears of its own failure.
    output.on('error', ignore);
    errors.on('error', ignore);
  }

  /** Whether the reader of a pipe has left, as `head` does. */
  get isReaderGone(): boolean {
    return this.#isReaderGone;
  }

  /** Resolves when the lines have been taken, so a slow reader slows the command and fills no memory. */
  async print(lines: readonly string[]): Promise<void> {
    this.#eraseProgress();
    try {
      await write(this.output, textOf(lines));
    } catch (error) {
      this.#isReaderGone = codeOf(error) === 'EPIPE';
      throw error;
    }
  }

  printJson(value: unknown): Promise<void> {
    return this.print(JSON.stringify(value, null, 2).split('\n'));
  }

  async printError(message: string): Promise<void> {
    this.#eraseProgress();
    await write(this.errors, textOf(message.split('\n'))).catch(ignore);
  }

  /** Shows a count in one line that is overwritten, but only on a terminal, and only once the work has proved long. */
  progress(what: string, count: number): void {
    if (!this.errors.isTTY || performance.now() < this.#nextProgressAt) return;
    this.#nextProgressAt = performance.now() + PROGRESS_EVERY_MS;
    this.#hasProgressLine = true;
    this.errors.write(`${ERASE_LINE}${what}: ${count.toLocaleString('en')}`);
  }

  #eraseProgress(): void {
    if (this.#hasProgressLine) this.errors.write(ERASE_LINE);
    this.#hasProgressLine = false;
  }
}
