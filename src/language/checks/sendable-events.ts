import { type Diagnostic, warning } from '../diagnostic.js';
import type { Draft } from '../grammar/draft.js';
import { outlineOf } from '../outline.js';

export function* sendableEvents(draft: Draft): Iterable<Diagnostic> {
  const { roles } = draft.workflow;
  if (!roles) return;
  for (const node of outlineOf(draft).values()) {
    for (const { handler, owner, guards } of node.events.values()) {
      const mayPass = guards.every(
        (list) => list.people || list.teams || list.roles?.some((role) => roles.includes(role)),
      );
      if (owner !== node || mayPass) continue;
      const message = `no role of the workflow (${roles.join(', ')}) can send \`${handler.name}\``;
      yield warning('unsendable', draft.at(handler), message);
    }
  }
}
