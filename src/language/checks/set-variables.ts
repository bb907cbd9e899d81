import { BUILT_IN_VARIABLES, isReadOnly } from '../definition.js';
import { type Diagnostic, warning } from '../diagnostic.js';
import type { Draft } from '../draft.js';
import { valuesOf } from '../graph.js';
import { didYouMean } from '../suggest.js';
import { consequencesOf } from './check.js';

const MAX_SUGGESTIONS = 50;

export function* setVariables(draft: Draft): Iterable<Diagnostic> {
  const consequences = consequencesOf(draft);
  // `$$ =` may set any variable.
  if (consequences.some((each) => each.kind === 'call' && each.spread)) return;
  const set = new Set(consequences.flatMap((each) => ('variable' in each && each.variable ? [each.variable] : [])));
  const reported = new Set<string>();
  for (const value of consequences.flatMap(valuesOf)) {
    if (!('var' in value) || isReadOnly(value.var) || set.has(value.var) || reported.has(value.var)) continue;
    reported.add(value.var);
    const known = [...set, ...BUILT_IN_VARIABLES, ...(/^x-/.test(value.var) ? [`X${value.var.slice(1)}`] : [])];
    const hint = reported.size <= MAX_SUGGESTIONS ? didYouMean(value.var, known, '$') : '';
    yield warning('never-set', draft.at(value), `\`$${value.var}\` is read and never set${hint}`);
  }
}
