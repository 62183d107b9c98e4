// Exports `stats()` as OpenTelemetry metrics, and each run as a span. A server would put its OTLP or Prometheus
// exporters in the place of these.
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { SpanStatusCode } from '@opentelemetry/api';
import {
  AggregationTemporality,
  InMemoryMetricExporter,
  MeterProvider,
  PeriodicExportingMetricReader,
} from '@opentelemetry/sdk-metrics';
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { lruCache, memoizeAsync } from 'memokit';
import { onRun } from 'memokit/inspect';
import { fileStore, initMemoize } from 'memokit/persistent';

/** Each count only grows, so it is an observable counter, which costs nothing until the SDK collects it. */
function observe(meter, functions) {
  const counts = new Set(Object.values(functions).flatMap((fn) => Object.keys(fn.stats())));
  for (const count of counts) {
    const counter = meter.createObservableCounter(`memokit.${count}`, { unit: count === 'runTime' ? 'ms' : '1' });
    counter.addCallback((result) => {
      for (const [name, fn] of Object.entries(functions)) {
        const value = fn.stats()[count];
        if (value !== undefined) result.observe(value, { function: name });
      }
    });
  }
}

/** A run is reported when it is over, so its span is dated back. The arguments stay out, as they may be secrets. */
function traceRuns(tracer) {
  return onRun((run) => {
    const endTime = Date.now();
    const attributes = {
      'memokit.reason': run.reason,
      'memokit.detail': run.detail,
      'memokit.not_stored': run.notStored,
    };
    const span = tracer.startSpan(run.name, { startTime: new Date(endTime - run.duration), attributes });
    if ('error' in run) {
      span.recordException(run.error, new Date(endTime));
      span.setStatus({ code: SpanStatusCode.ERROR });
    }
    span.end(new Date(endTime));
  });
}

let isUpstreamDown = false;
async function load(id) {
  await sleep(10);
  if (isUpstreamDown) throw new Error('The upstream is down');
  return { id };
}

const folder = await mkdtemp(join(tmpdir(), 'memokit-metrics-'));
const persist = initMemoize(fileStore(folder), { onError() {} });
const user = memoizeAsync(load, { maxAge: (_, [id]) => (id === 'guest' ? 0 : 60_000), staleIfError: 60_000 });
const report = persist(load, 'report', { memory: lruCache({ max: 1 }), memoryMaxAge: 60_000 });

const exporter = new InMemoryMetricExporter(AggregationTemporality.CUMULATIVE);
const provider = new MeterProvider({ readers: [new PeriodicExportingMetricReader({ exporter })] });
observe(provider.getMeter('shop'), { user, report });

const spans = new InMemorySpanExporter();
const tracing = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(spans)] });
const stopTracing = traceRuns(tracing.getTracer('shop'));

await Promise.all([user('ada'), user('ada')]); // a miss, and a hit that joins its run
await user('ada'); // a hit
await user('guest'); // a miss
isUpstreamDown = true;
await user('guest'); // a miss whose run fails, so the stale value stands in
isUpstreamDown = false;

await Promise.all([report(2025), report(2025)]); // a miss, and a hit that joins its run
await report(2026); // a miss
await report(2026); // a hit in memory
await report(2025); // a hit in the store
await rm(folder, { recursive: true });
await writeFile(folder, 'A file in place of the folder breaks the store.');
await report(2027); // a miss, with store failures
await rm(folder);

await provider.forceFlush();
for (const { descriptor, dataPoints } of exporter.getMetrics().at(-1).scopeMetrics[0].metrics) {
  for (const { attributes, value } of dataPoints) console.log(attributes.function, descriptor.name, Math.round(value));
}
await provider.shutdown();

stopTracing();
await tracing.forceFlush();
for (const { name, duration, status, attributes } of spans.getFinishedSpans()) {
  const ms = Math.round(duration[0] * 1e3 + duration[1] / 1e6);
  console.log('span', JSON.stringify({ name, ms, failed: status.code === SpanStatusCode.ERROR, ...attributes }));
}
await tracing.shutdown();
