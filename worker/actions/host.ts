import { ApplicationFailure, type Context } from '@temporalio/activity';
import { defaultPayloadConverter, type Headers } from '@temporalio/common';
import { type ActivityInterceptors, Worker, type WorkerOptions } from '@temporalio/worker';
import type { StringMap } from '../../src/machine/snapshot.js';
import { clip } from '../../src/machine/text.js';
import { MAX_MESSAGE_LENGTH } from '../../src/machine/turn.js';
import {
  type ActionCall,
  type Actions,
  actionNamed,
  FinalError,
  isFinal,
  portableResult,
} from '../../src/protocol/actions.js';
import { messageOf } from '../../src/protocol/errors.js';
import type { Logger } from '../../src/protocol/log.js';
import { TRACE_HEADER } from '../../src/protocol/names.js';
import { contextAttributes, inSpan, SpanKind, traceFrom } from '../../src/telemetry/spans.js';

/** Temporal tells an activity of its cancellation only in answer to a heartbeat, so this is how soon it learns. */
const HEARTBEAT_MS = 1000;

function traceparentIn(headers: Headers): string | undefined {
  const header = headers[TRACE_HEADER];
  return header && defaultPayloadConverter.fromPayload<{ traceparent?: string }>(header).traceparent;
}

async function perform(actions: Actions, activity: Context, context: StringMap, args: string[]): Promise<unknown> {
  const { activityType: name, taskQueue, heartbeatTimeoutMs, ...info } = activity.info;
  const action = actionNamed(actions, name);
  if (!action) throw new FinalError(`the workers of the queue \`${taskQueue}\` have no action \`${name}\``);

  let progress: unknown = info.heartbeatDetails;
  const call: ActionCall = {
    context,
    instanceId: info.workflowExecution?.workflowId ?? '',
    idempotencyKey: info.activityId,
    attempt: info.attempt,
    signal: activity.cancellationSignal,
    progress,
    heartbeat(latest = progress) {
      progress = latest;
      activity.heartbeat(progress);
    },
  };
  const pulse = setInterval(call.heartbeat, Math.min(HEARTBEAT_MS, (heartbeatTimeoutMs || Infinity) / 3));
  try {
    return portableResult(name, await action(call, ...args));
  } finally {
    clearInterval(pulse);
  }
}

function failureOf(error: unknown): ApplicationFailure {
  const { name = 'Error', stack = '' } = error instanceof Error ? error : {};
  const message = clip(messageOf(error), MAX_MESSAGE_LENGTH);
  const failure = ApplicationFailure.create({ message, type: name, nonRetryable: isFinal(error) });
  return Object.assign(failure, { stack: clip(stack, 2 * MAX_MESSAGE_LENGTH) });
}

/** Runs every activity of the queue as an action. It is an interceptor because only those see the trace header. */
function runActions(actions: Actions, log: Logger): (activity: Context) => ActivityInterceptors {
  return (activity) => ({
    inbound: {
      async execute({ args: [bytes, ...args], headers }) {
        const { activityType: action, workflowExecution, attempt } = activity.info;
        const id = workflowExecution?.workflowId;
        try {
          const context: StringMap = bytes instanceof Uint8Array ? JSON.parse(Buffer.from(bytes).toString()) : {};
          const attributes = () => ({ 'fse.instance': id, 'fse.attempt': attempt, ...contextAttributes(context) });
          const span = { name: `action ${action}`, kind: SpanKind.CONSUMER, parent: traceFrom(traceparentIn(headers)) };
          return await inSpan({ ...span, attributes }, () => perform(actions, activity, context, args.map(String)));
        } catch (error) {
          if (!activity.cancellationSignal.aborted) log.warn({ id, action, attempt, err: error }, 'an action failed');
          throw failureOf(error);
        }
      },
    },
  });
}

export function createActionWorker(base: WorkerOptions, actions: Actions, log: Logger): Promise<Worker> {
  return Worker.create({
    ...base,
    // Temporal falls back on `default` for every name. The interceptor answers in its place.
    activities: { default: () => Promise.reject(new Error('the action interceptor did not run')) },
    interceptors: { activity: [runActions(actions, log)] },
    defaultHeartbeatThrottleInterval: HEARTBEAT_MS / 2,
    maxHeartbeatThrottleInterval: HEARTBEAT_MS / 2,
  });
}
