/** A function's first run includes compiling it, and its next ones are interpreted. Neither is what a hit saves. */
const FIRST_RUN_MS = 0.1;
const COLD_RUN_MS = 0.002;
const COLD_RUNS = 1000;
const LONGEST_PAUSE_MS = 20;
const PAUSE_FACTOR = 20;

/** The least time between two readings of the clock, which is as long as a look-up. */
function measureTick(): number {
  let least = Infinity;
  for (let i = 0; i < 2000; i++) least = Math.min(least, -performance.now() + performance.now());
  return least;
}

/** Times calls, less the time that the inspection itself takes inside them. */
export function createStopwatch() {
  const tick = measureTick();
  let excluded = 0;
  let runs = 0;
  let lastMs = Infinity;

  /** A clock that stands still for what is set aside, and while it is read. */
  const read = () => performance.now() - (excluded += tick);

  return {
    read,
    /** Stops the clock from `since`, a reading of it, until now. */
    setAside(since: number): void {
      const now = read();
      excluded += now - since;
    },
    /** Whether a run took far longer than the one before, yet no longer than a pause can. */
    looksLikePause(ms: number): boolean {
      const isOutlier = ms > PAUSE_FACTOR * Math.max(lastMs, tick) && ms < LONGEST_PAUSE_MS;
      lastMs = ms;
      return isOutlier;
    },
    /** What a run of `ms` is taken to cost once the function is warm. */
    costOf: (ms: number) => Math.max(0, ms - (++runs === 1 ? FIRST_RUN_MS : runs < COLD_RUNS ? COLD_RUN_MS : 0)),
  };
}
