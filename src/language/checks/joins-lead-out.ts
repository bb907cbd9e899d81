import { type Diagnostic, error } from '../diagnostic.js';
import type { Draft } from '../grammar/draft.js';
import { targetsOf } from '../graph.js';
import { outlineOf } from '../outline.js';

export function* joinsLeadOut(draft: Draft): Iterable<Diagnostic> {
  for (const { name, handlers } of draft.states) {
    for (const join of handlers.filter(({ kind }) => kind === 'when')) {
      const [target = ''] = targetsOf(join);
      if (!outlineOf(draft).get(target)?.isWithin(name)) continue;
      const message = `this \`when\` would still hold in \`${target}\`, and never rest; go to a state outside \`${name}\``;
      yield error('join-cycle', draft.at(join), message);
    }
  }
}
