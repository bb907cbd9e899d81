import type { Call } from '../language/definition.js';
import { digest, jsonBytes } from '../language/values/text.js';
import { evaluate } from './evaluate.js';
import type { Trigger } from './snapshot.js';
import type { Turn } from './turn.js';

const MAX_ARGUMENT_BYTES = 256 * 1024;

function keyFor({ draft }: Turn, trigger: Trigger, callDigest: string): string {
  const { abandoned } = draft;
  const earlier = abandoned?.calls.find((call) => call.digest === callDigest);
  if (abandoned && earlier)
    draft.abandoned = { ...abandoned, calls: abandoned.calls.filter((call) => call !== earlier) };
  const key = earlier?.key ?? `${draft.generation}-${++draft.callCount}`;
  trigger.calls = [...trigger.calls, { key, digest: callDigest }];
  return key;
}

/** Makes a call the pending one, under its idempotency key. False where its arguments are too large. */
export function startCall(turn: Turn, trigger: Trigger, { action, policy, args: expressions }: Call): boolean {
  const scope = turn.scope(trigger);
  const args = expressions.map((expression) => evaluate(expression, scope));
  if (args.reduce((sum, { length }) => sum + length, 0) > MAX_ARGUMENT_BYTES || jsonBytes(args) > MAX_ARGUMENT_BYTES)
    return false;
  turn.record('ACTION_STARTED', trigger, action);
  trigger.callKey ??= keyFor(turn, trigger, digest(JSON.stringify([action, args])));
  turn.draft.call = { key: trigger.callKey, action, args, policy, since: turn.now };
  return true;
}
