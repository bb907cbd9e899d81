import { randomBytes } from 'node:crypto';
import { handlersOf, inputsOf } from '../../language/graph.js';
import { maySee } from '../../machine/access.js';
import { incidentOpen } from '../../machine/admission.js';
import type { EventRequest } from '../../machine/snapshot.js';
import type { StringMap } from '../../machine/string-map.js';
import type { Outcome } from '../../machine/transition.js';
import { readContext } from '../../protocol/context.js';
import { refused, unlessUnavailable } from '../../protocol/errors.js';
import { type Reply, type Run, ticketFor } from '../../protocol/payloads.js';
import { activeTraceparent, contextAttributes, inSpan, SpanKind } from '../../telemetry/spans.js';
import { callTemporal, describeInstance } from '../../temporal/calls.js';
import { callerOf, type Viewer } from '../access.js';
import type { Backends } from '../backends.js';
import { type Address, type Maybe, readId, readName, readRequestId } from '../input.js';
import type { RecentRuns } from '../live/recent-runs.js';
import { asAnswerFor, type Instance } from '../read/instance.js';
import type { Lookups, Suffices } from '../read/lookups.js';
import { outcomeInInstance, outcomeInTrail } from './earlier-requests.js';
import { signalRun, type Target, toOpenRun } from './runs.js';
import { byTicket, PATIENCE_MS, type Sender } from './sender.js';
import { ended, findStarted, requireVisible } from './targets.js';
import { noticeTermination, untilPublished } from './terminations.js';

export interface SignalRequest {
  id: string;
  event: string;
  context?: Maybe<StringMap>;
  requestId?: Maybe<string>;
  expectedRevision?: Maybe<number>;
  wait?: Maybe<boolean>;
}

export interface SignalResult {
  instance: Instance;
  outcome: Exclude<Outcome['outcome'], 'REFUSED'>;
  message: string | undefined;
  repeated: boolean;
}

/** An event that is only stored must not wait long for a worker that may not be there. */
const GLANCE_MS = 250;
const ADVICE = 'the event may still be applied, and a retry with the same `requestId` is safe';

/** Stands in for a request id, so that the gateway's own retries apply nothing twice. */
export function anonymousTicket(): string {
  return `t:${randomBytes(9).toString('base64url')}`;
}

function takesEventsOf(viewer: Viewer): Suffices {
  return ({ definition, view }) => view.status === 'RUNNING' && !view.incident && maySee(definition, view, viewer);
}

export class Signals {
  constructor(
    private readonly backends: Backends,
    private readonly lookups: Lookups,
    private readonly sender: Sender,
    private readonly runs: RecentRuns,
  ) {}

  async signal(viewer: Viewer, input: SignalRequest): Promise<SignalResult> {
    const address = readId(input.id);
    const event = readName('the event', input.event);
    const context = readContext(input.context);
    const requestId = readRequestId(input.requestId);
    const attributes = () => ({ 'fse.instance': address.id, 'fse.event': event, ...contextAttributes(context) });
    const { view, outcome, repeated } = await inSpan(
      { name: 'fse signal', kind: SpanKind.CLIENT, attributes },
      async () => {
        const request: EventRequest = {
          event,
          context,
          caller: callerOf(viewer),
          ticket: requestId === undefined ? anonymousTicket() : ticketFor(requestId),
          requestId,
          exclusive: requestId === undefined ? undefined : true,
          expectedRevision: input.expectedRevision ?? undefined,
          trace: activeTraceparent(),
        };
        const reply = await (input.wait === false
          ? this.#queue(viewer, address, request)
          : this.#send(viewer, address, request));
        return reply ?? this.#afterTheEnd(viewer, address, request);
      },
    );
    if (outcome.outcome === 'REFUSED') throw refused(outcome);
    const result = await this.lookups.withDefinition(view);
    const sent = handlersOf(result.definition).filter((handler) => handler.kind === 'event' && handler.name === event);
    const instance = asAnswerFor(viewer, result, sent.flatMap(inputsOf), context);
    return {
      instance,
      outcome: outcome.outcome,
      // A halt's text is meant for the sender. An incident's may tell of the variables.
      message: ((!instance.hidden || outcome.outcome === 'HALTED') && outcome.message) || undefined,
      repeated: requestId !== undefined && repeated === true,
    };
  }

  /** The instance makes the role check itself, so this works without Redis. */
  async #send(viewer: Viewer, address: Address, request: EventRequest): Promise<Reply | undefined> {
    const { id } = address;
    const recent = this.runs.visibleTo(viewer, id);
    const glance = recent ? undefined : await this.lookups.glance(address, takesEventsOf(viewer));
    const stored = glance?.reliable ? glance.instance : undefined;
    if (glance?.reliable) requireVisible(this.lookups, viewer, address, stored);
    if (stored && stored.view.status !== 'RUNNING') return undefined;
    const wait = { id, ticket: request.ticket, relevant: byTicket(request.ticket) };
    let first: Reply | undefined;
    const reply = await this.sender.settle(wait, async () => {
      first = await this.#update(recent ?? stored?.view ?? { id }, request);
      return first;
    });
    if (!reply) return void (await noticeTermination(this.backends, id));
    // While the event waits, another's trigger may have hidden the instance from its sender.
    const { definition, view } = await this.lookups.withDefinition(reply.view);
    return reply.outcome.outcome === 'QUEUED' && !maySee(definition, view, viewer) ? first : reply;
  }

  #update(target: Target, request: EventRequest): Promise<Reply | undefined> {
    return this.sender.update(target, { type: 'event', request, takesRepeat: true }, ADVICE);
  }

  async #queue(viewer: Viewer, address: Address, request: EventRequest): Promise<Reply | undefined> {
    const { client } = this.backends;
    const { id, view } = await findStarted(this.lookups, viewer, address, takesEventsOf(viewer));
    if (view.status !== 'RUNNING') return undefined;
    if (view.incident) {
      if (request.requestId === undefined) {
        if ((await noticeTermination(this.backends, id))?.status.name !== 'RUNNING') return undefined;
        throw refused(incidentOpen(id));
      }
      // Only the instance knows whether it took this request before the incident.
      const reply = await this.#update(view, request);
      if (!reply) await noticeTermination(this.backends, id);
      return reply;
    }
    if (request.requestId !== undefined) {
      // A repeat that neither shows is stored too. The instance ignores it, or records a reused id as REFUSED.
      const { outcome: inTrail, behind } = await outcomeInTrail(this.backends, view, request);
      const ask = () => outcomeInInstance(this.backends, id, request, GLANCE_MS).catch(unlessUnavailable);
      const outcome = (behind ? await ask() : undefined) ?? inTrail;
      if (outcome) return { view, outcome, repeated: true };
    }
    const send = (run: Run) =>
      callTemporal(client, PATIENCE_MS, () => signalRun(client, run, { type: 'event', request }), ADVICE);
    if (await toOpenRun(client, view, send)) return { view, outcome: { outcome: 'QUEUED' } };
    await noticeTermination(this.backends, id);
    return undefined;
  }

  /** An ended instance takes no event, but still gives a request that it has had its first outcome. */
  async #afterTheEnd(viewer: Viewer, address: Address, request: EventRequest): Promise<Reply> {
    const find = () => findStarted(this.lookups, viewer, address);
    let instance = await find();
    if (request.requestId === undefined) throw ended(instance);
    if (instance.view.status === 'TERMINATED') {
      await untilPublished(this.backends, instance.view, PATIENCE_MS);
      instance = await find();
    }
    const { id, view } = instance;
    const { outcome: inTrail, behind, whole } = await outcomeInTrail(this.backends, view, request);
    const certain = !behind && (inTrail !== undefined || whole);
    const outcome =
      certain || !(await describeInstance(this.backends.client, id))
        ? inTrail
        : await outcomeInInstance(this.backends, id, request, PATIENCE_MS);
    if (!outcome) throw ended(instance);
    return { view, outcome, repeated: true };
  }
}
