import type { Consequence } from '../definition.js';
import type { Diagnostic, Position } from '../diagnostic.js';
import type { Draft } from '../draft.js';

export type Check = (draft: Draft, path: string | undefined) => Iterable<Diagnostic>;

export function consequencesOf(draft: Draft): Consequence[] {
  return draft.states.flatMap((state) => state.handlers.flatMap((handler) => handler.body));
}

export function positionOf({ line, col }: Consequence): Position {
  return { line, column: col };
}
