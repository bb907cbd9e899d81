import { type DocumentSymbol, type Location, type Position, SymbolKind } from 'vscode-languageserver';
import { captionOf } from '../language/arrows.js';
import { isTimer, type StateDefinition } from '../language/definition.js';
import * as t from '../language/grammar/tokens.js';
import type { Analysis } from './analysis.js';
import { endsMember } from './mentions.js';
import type { Workspace } from './workspace.js';

/** Where the name at the cursor stands. A workflow's name is looked for in the files around too. */
export function occurrences(
  file: Analysis,
  workspace: Workspace,
  cursor: Position,
  wanted: 'declarations' | 'uses' | 'all',
): Location[] {
  const mention = file.mentionAt(cursor);
  if (!mention) return [];
  return (mention.kind === 'workflow' ? workspace.around(file) : [file]).flatMap((each) =>
    each
      .mentionsOf(mention.kind, mention.name)
      .filter(({ declares }) => wanted === 'all' || declares === (wanted === 'declarations'))
      .map((found) => each.locate(found)),
  );
}

/** A state up to its closing brace, or a handler up to its `;`, or as far as either has been written. */
function symbolAt(file: Analysis, node: object, name: string, kind: SymbolKind, isNamed: boolean): DocumentSymbol[] {
  const { tokens } = file.draft;
  const at = file.indexAt(file.draft.at(node));
  let end = at;
  if (kind !== SymbolKind.Class) while (!endsMember(tokens[end]) && end < tokens.length - 1) end++;
  for (let depth = 0; kind === SymbolKind.Class && end < tokens.length - 1; end++) {
    depth += Number(tokens[end]?.tokenType === t.OpenBrace);
    if (tokens[end]?.tokenType === t.CloseBrace && --depth <= 0) break;
  }
  const [first, own, last] = [tokens[isNamed ? at - 1 : at], tokens[at], tokens[end]];
  if (!first || !own || !last || !name) return [];
  return [{ name, kind, range: file.places.rangeOf(first, last), selectionRange: file.places.rangeOf(own) }];
}

export function outline(file: Analysis): DocumentSymbol[] {
  const top: DocumentSymbol[] = [];
  const within = new Map<string | undefined, DocumentSymbol[]>([[undefined, top]]);
  const handlersOf = ({ handlers }: StateDefinition): DocumentSymbol[] =>
    handlers.flatMap((handler) => {
      if (handler.kind === 'event') return symbolAt(file, handler, handler.name, SymbolKind.Event, true);
      const name = isTimer(handler)
        ? captionOf(handler)
        : handler.kind === 'run'
          ? `run ${handler.workflow}`
          : handler.kind;
      return symbolAt(file, handler, name, SymbolKind.Method, false);
    });
  for (const state of file.draft.states) {
    const children = handlersOf(state);
    const symbols = symbolAt(file, state, state.name, SymbolKind.Class, true);
    within.get(state.parent)?.push(...symbols.map((symbol) => ({ ...symbol, detail: state.display, children })));
    within.set(state.name, children);
  }
  return top;
}
