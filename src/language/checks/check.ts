import type { Consequence, Handler, Input } from '../definition.js';
import type { Diagnostic, Position } from '../diagnostic.js';
import type { Expression } from '../expression.js';
import type { Draft } from '../grammar/draft.js';
import { consequencesIn, expressionsIn, inputsOf } from '../graph.js';
import { mentionsIn } from '../roster.js';

export type Check = (draft: Draft, path: string | undefined) => Iterable<Diagnostic>;

export function handlersOf(draft: Draft): Handler[] {
  return draft.states.flatMap((state) => state.handlers);
}

export function consequencesOf(draft: Draft): Consequence[] {
  return handlersOf(draft).flatMap((handler) => consequencesIn(handler.body));
}

/** What names people or roles, or goes into lists. */
export function listedExpressions({ workflow, states }: Draft): Expression[] {
  return [...Object.values(mentionsIn({ ...workflow, states })).flat(), ...(workflow.title ? [workflow.title] : [])];
}

export function allExpressions(draft: Draft): Expression[] {
  return [...handlersOf(draft).flatMap(expressionsIn), ...listedExpressions(draft)];
}

export function allInputs(draft: Draft): Input[] {
  return [...(draft.workflow.inputs ?? []), ...handlersOf(draft).flatMap(inputsOf)];
}

/** The variables that the file sets by name, once for each place. */
export function variablesSet(draft: Draft): string[] {
  const assigned = [...consequencesOf(draft), ...handlersOf(draft)].flatMap((each) =>
    'variable' in each && each.variable ? [each.variable] : [],
  );
  return [...assigned, ...allInputs(draft).flatMap(({ name, checkOnly }) => (checkOnly ? [] : [name]))];
}

/** `$$ =` may set any variable. */
export function hasSpread(draft: Draft): boolean {
  return consequencesOf(draft).some((each) => each.kind === 'call' && each.spread);
}

export function positionOf({ line, col }: Pick<Consequence, 'line' | 'col'>): Position {
  return { line, column: col };
}
