import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { afterAll, expect, it } from 'vitest';
import { Api } from '../support/api.js';
import { eventually } from '../support/eventually.js';
import { serving } from '../support/fixtures.js';
import { Signal } from '../support/operations.js';

const spans = [];
const binary = [];
const collector = createServer(async (request, response) => {
  const body = await buffer(request);
  if (request.headers['content-type'] === 'application/x-protobuf') binary.push(body);
  else
    spans.push(
      ...JSON.parse(body).resourceSpans.flatMap(({ scopeSpans }) => scopeSpans.flatMap((scope) => scope.spans)),
    );
  response.end();
});
await once(collector.listen(0, '127.0.0.1'), 'listening');
afterAll(() => void collector.close());

const OTEL = {
  OTEL_EXPORTER_OTLP_ENDPOINT: `http://127.0.0.1:${collector.address().port}`,
  OTEL_BSP_SCHEDULE_DELAY: '50',
};
const served = serving({ 'w.fse': 'workflow w state a { event e echo(1); event fail failUntil("never"); }' }, [], {
  ...OTEL,
  OTEL_EXPORTER_OTLP_PROTOCOL: 'http/json',
});
const PARENT = '00f067aa0ba902b7';

it.each([
  [
    'traceparent',
    'a1'.repeat(16),
    (trace) =>
      served.api.post(
        Signal,
        { id: 'w.T.1', event: 'e', context: { order: '42' } },
        { traceparent: `00-${trace}-${PARENT}-01` },
      ),
  ],
  [
    'uber-trace-id',
    'b2'.repeat(16),
    (trace) =>
      fetch(`${served.api.url}/signal?id=w.T.1&signal=e&rolename=x&X-order=42`, {
        headers: { 'uber-trace-id': `${trace}:${PARENT}:0:1` },
      }),
  ],
])('continues a trace from `%s` through the Update to the action', async (_, trace, send) => {
  await served.api.start('w.T.1');
  await send(trace);
  const inTrace = () => spans.filter(({ traceId }) => traceId === trace);
  await eventually(inTrace).toHaveLength(3);
  const childOf = (id) => inTrace().find(({ parentSpanId }) => parentSpanId === id);
  const update = childOf(childOf(PARENT).spanId);
  const action = childOf(update.spanId);
  expect([update.name, action.name]).toEqual(['fse signal', 'action echo']);
  for (const { attributes } of [update, action])
    expect(attributes).toContainEqual({ key: 'fse.context.order', value: { stringValue: '42' } });
});

it('exports in protobuf by default, and flushes when it stops', async () => {
  const gateway = await served.site.start(['gateway'], {
    ...OTEL,
    OTEL_BSP_SCHEDULE_DELAY: '60000',
    OTEL_SERVICE_NAME: 'billing-gateway',
  });
  await new Api(gateway.url).cursor();
  await gateway.stop();
  expect(Buffer.concat(binary).toString('latin1')).toMatch(/billing-gateway.*query feedCursor/s);
});

it('counts operations, latency, subscribers, feed lag and incidents for Prometheus', async () => {
  const { api } = served;
  const feed = await api.transitions({});
  await api.start('w.T.failing');
  await api.signal('w.T.failing', 'fail');
  await api.signal('w.T.failing', 'e').catch(() => {});
  const wanted = {
    'fse_operations_total{type="mutation",field="signal",code="INCIDENT_OPEN"}': 1,
    'fse_operation_duration_seconds_count{type="subscription",field="transitions"}': 1,
    ...{ fse_subscribers: 1, fse_feed_lag_transitions: 0, fse_incidents: 1, fse_store_whole: 1 },
  };
  await eventually(() => Promise.all(Object.keys(wanted).map((name) => api.metric(name)))).toEqual(
    Object.values(wanted),
  );
  feed.stop();
});

it('answers health checks, and logs JSON where no terminal reads', async () => {
  expect((await fetch(`${served.api.url}/healthz`)).status).toBe(200);
  expect(await (await fetch(`${served.api.url}/readyz`)).json()).toEqual({
    ready: true,
    temporal: 'up',
    redis: 'whole',
  });
  const lines = served.process.output
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(lines).toContainEqual(expect.objectContaining({ level: 'warn', msg: 'an action failed', id: 'w.T.failing' }));
});
