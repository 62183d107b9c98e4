// Add only one listener to each signal, however many calls share the signal. Node warns of a leak at the eleventh
// listener.
let listeners: WeakMap<AbortSignal, Set<() => void>> | undefined;

function tellAll({ target }: Event): void {
  for (const listener of listeners!.get(target as AbortSignal) ?? []) listener();
}

export const abortError = (): Error => Object.assign(new Error('The call was aborted'), { name: 'AbortError' });

/** Why a signal has fired. React Native's signals have neither a `reason` nor `throwIfAborted`. */
export const reasonOf = (signal: AbortSignal): unknown => ('reason' in signal ? signal.reason : abortError());

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw reasonOf(signal);
}

/** Calls `listener` when `signal` fires, unless the returned function is called first. */
export function onAbort(signal: AbortSignal, listener: () => void): () => void {
  const ofSignal = (listeners ??= new WeakMap()).get(signal) ?? new Set();
  if (ofSignal.size === 0) signal.addEventListener('abort', tellAll);
  listeners.set(signal, ofSignal.add(listener));
  return () => {
    if (ofSignal.delete(listener) && ofSignal.size === 0) signal.removeEventListener('abort', tellAll);
  };
}
