import { node } from '../../test/support/processes';

let lines;
beforeAll(async () => (lines = (await node(['examples/metrics.mjs'])).split('\n')));
const isSpan = (line) => line.startsWith('span ');

test('metrics makes an OpenTelemetry span of each run', () => {
  const spans = lines.filter(isSpan).map((line) => JSON.parse(line.slice('span '.length)));
  const span = (name, reason, more?) => ({
    name,
    ms: expect.any(Number),
    failed: false,
    'memokit.reason': reason,
    ...more,
  });
  expect(spans).toEqual([
    span('load', 'missing'),
    span('load', 'missing'),
    span('load', 'expired', { failed: true, 'memokit.not_stored': 'the run failed' }),
    span('report', 'missing'),
    span('report', 'missing'),
    span('report', 'store failure', { 'memokit.not_stored': 'the store failed' }),
  ]);
  // Each run has slept.
  expect(spans.filter(({ ms }) => ms === 0)).toEqual([]);
});

test('metrics exports the counts of both kinds of function through OpenTelemetry', () => {
  const exported = { user: {}, report: {} };
  for (const line of lines.filter((line) => !isSpan(line))) {
    const [name, metric, value] = line.split(' ');
    exported[name][metric.replace('memokit.', '')] = Number(value);
  }
  const runTime = expect.any(Number);
  expect(exported).toEqual({
    user: { hits: 2, misses: 3, stale: 1, runs: 3, failures: 1, runTime },
    report: {
      hits: 3,
      memoryHits: 1,
      storeHits: 1,
      misses: 3,
      stale: 0,
      runs: 3,
      failures: 0,
      storeFailures: 2,
      runTime,
    },
  });
});
