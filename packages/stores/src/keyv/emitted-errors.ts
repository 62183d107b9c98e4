import { hasMethods } from '@memokit/core';
import { settingsOf, type Emitter, type KeyvClient } from './client';

export const isEmitter = (value: unknown): value is Emitter => hasMethods(value, 'on', 'off');

/** Hears the errors that Keyv and its adapters emit in place of rejecting. It listens only while there is work. */
export class EmittedErrors {
  private readonly emitters: Emitter[];
  private readonly listening = new Set<unknown[]>();
  private readonly hear = (error: unknown) => this.listening.forEach((errors) => errors.push(error));

  constructor(keyv: KeyvClient) {
    // Under `emitErrors: false`, Keyv does not pass on its adapter's.
    const sources: unknown[] = [keyv, settingsOf(keyv).adapter];
    this.emitters = sources.filter(isEmitter);
  }

  /** The result of `work`, and the errors emitted meanwhile. They may be those of other work. */
  async during<T>(work: () => Promise<T>): Promise<{ result: T; errors: unknown[] }> {
    const errors: unknown[] = [];
    if (this.listening.size === 0) this.emitters.forEach((emitter) => emitter.on('error', this.hear));
    this.listening.add(errors);
    try {
      return { result: await work(), errors };
    } finally {
      this.listening.delete(errors);
      if (this.listening.size === 0) this.emitters.forEach((emitter) => emitter.off('error', this.hear));
    }
  }
}
