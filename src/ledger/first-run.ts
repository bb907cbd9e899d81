import type { Definition } from '../language/definition.js';
import { createSnapshot } from '../machine/step.js';
import type { Placement, RunInput } from '../protocol/payloads.js';

/** What an instance's first run starts from. */
export function firstRunInput(
  definition: Definition,
  placement: Placement,
  origin: Parameters<typeof createSnapshot>[1],
  trace?: string,
): RunInput {
  return {
    definition,
    placement,
    origin: origin.generation,
    snapshot: createSnapshot(definition, origin),
    outbox: [],
    requests: [],
    start: { actor: origin.actor, trace },
  };
}
