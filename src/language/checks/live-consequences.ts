import { type Diagnostic, warning } from '../diagnostic.js';
import type { Draft } from '../draft.js';
import { endsList } from '../graph.js';
import { positionOf } from './check.js';

export function* liveConsequences(draft: Draft): Iterable<Diagnostic> {
  for (const { body } of draft.states.flatMap((state) => state.handlers)) {
    const end = body.findIndex(endsList);
    const [last, dead] = [body[end], body[end + 1]];
    if (last && dead) {
      yield warning('never-runs', positionOf(dead), `this can never run: the \`${last.kind}\` before it ends the list`);
    }
  }
}
