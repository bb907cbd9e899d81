import { isReadOnly } from '../definition.js';
import { type Diagnostic, error } from '../diagnostic.js';
import type { Draft } from '../draft.js';
import { consequencesOf, positionOf } from './check.js';

export function* writableVariables(draft: Draft): Iterable<Diagnostic> {
  for (const consequence of consequencesOf(draft)) {
    if ('variable' in consequence && consequence.variable && isReadOnly(consequence.variable)) {
      yield error('read-only', positionOf(consequence), `\`$${consequence.variable}\` is read-only`);
    }
  }
}
