import { deepStrictEqual } from 'node:assert';

/** Runs a workload on `fn` as it is and memoized, checks that the results agree, and prints the difference. */
export function compare(title, fn, memoizer, workload) {
  function measure(wrap) {
    let calls = 0;
    const wrapped = wrap((...args) => (calls++, fn(...args)));
    const start = performance.now();
    const result = workload(wrapped);
    return { result, ms: (performance.now() - start).toFixed(1), calls };
  }
  // Once unmeasured, so that neither run pays for compiling the work.
  workload(fn);
  const plain = measure((counted) => counted);
  const memoized = measure(memoizer);
  deepStrictEqual(memoized.result, plain.result);
  console.log(title);
  console.log(
    `  ${plain.calls - memoized.calls} of ${plain.calls} calls saved; ${plain.ms} ms without, ${memoized.ms} ms with\n`,
  );
}
