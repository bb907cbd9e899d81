import { requireOperator } from '../service/access.js';
import type { Service } from '../service/service.js';
import type { Authenticator } from './access/authenticator.js';
import type { PublishedKeys } from './access/published-keys.js';
import { type Route, send, sendJson, sendText } from './http.js';
import type { Metrics } from './metrics.js';

export const healthRoute: Route = async (_, response) => sendText(response, 200, 'ok');

const PROBE_MS = 500;

/** With one of its two servers a gateway still serves much, and taking every gateway out would end that too. */
export function readinessRoute(
  service: Service,
  published: PublishedKeys | undefined,
  isServing: () => boolean,
): Route {
  return async (_, response) => {
    const temporal = (await service.temporalIsUp(PROBE_MS)) ? 'up' : 'down';
    const redis = (!service.backends.store.refusal && service.monitor.status?.state) || 'down';
    const keys = published?.status;
    const ready = isServing() && keys !== 'missing' && (temporal === 'up' || redis !== 'down');
    sendJson(response, ready ? 200 : 503, {
      ready,
      temporal,
      redis,
      redisRefuses: service.backends.store.refusal,
      keys,
    });
  };
}

/** Its counts cover every workflow, so it is for operators. */
export function metricsRoute({ registry }: Metrics, authenticator: Authenticator): Route {
  return async (request, response) => {
    requireOperator((await authenticator.admit(request)).viewer, '/metrics');
    send(response, 200, { 'content-type': registry.contentType }, await registry.metrics());
  };
}
