import type { PendingCall, Snapshot } from '../machine/snapshot.js';
import type { Input } from '../machine/step.js';
import { type Actions, actionNamed, codeOf, isFinal, portableResult } from '../protocol/actions.js';
import { messageOf } from '../protocol/errors.js';

const DEFAULT_ATTEMPTS = 5;

/** Runs a call as the action host would, but with no pause between its tries and no time-out. */
export async function runAction(actions: Actions, call: PendingCall, snapshot: Snapshot): Promise<Input> {
  const { key, action: name, args, policy } = call;
  const action = actionNamed(actions, name);
  if (!action) return { type: 'failure', key, error: `there is no action \`${name}\`` };
  const common = {
    context: snapshot.trigger?.context ?? snapshot.startContext,
    instanceId: snapshot.id,
    idempotencyKey: key,
    signal: new AbortController().signal,
  };
  let progress: unknown;
  const heartbeat = (latest: unknown = progress): void => {
    progress = latest;
  };
  for (let attempt = 1; ; attempt++) {
    try {
      const result = await action({ ...common, attempt, progress, heartbeat }, ...args);
      return { type: 'result', key, result: portableResult(name, result) };
    } catch (error) {
      if (isFinal(error) || attempt >= (policy?.attempts ?? DEFAULT_ATTEMPTS))
        return { type: 'failure', key, error: messageOf(error), code: codeOf(error) };
    }
  }
}
