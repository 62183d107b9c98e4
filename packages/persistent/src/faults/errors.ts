type Cause = 'DAMAGED' | 'UNSTORABLE' | 'TOO_LARGE' | 'UNSUPPORTED' | 'LOCK_WAIT';

/** Errors are told apart by `code`, because a process may load several copies of memokit, whose classes differ. */
export const failure = (cause: Cause, message: string, options?: ErrorOptions): Error =>
  Object.assign(new Error(message, options), { code: `ERR_MEMOKIT_${cause}` });

export const codeOf = (error: unknown): unknown => (error as { code?: unknown } | undefined)?.code;

export const isFailure = (error: unknown, cause: Cause): boolean => codeOf(error) === `ERR_MEMOKIT_${cause}`;

/** False for the trouble that one result or entry has, which says nothing of the store. */
export const isStoresFault = (error: unknown): boolean =>
  !(['DAMAGED', 'TOO_LARGE', 'UNSTORABLE'] as const).some((cause) => isFailure(error, cause));

export const isTimeout = (error: unknown): boolean => (error as Error | undefined)?.name === 'TimeoutError';

export const messageOf = (error: unknown): string => String((error as Error | undefined)?.message ?? error);

export const ignore = (): void => {};
