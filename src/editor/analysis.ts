import type { IToken } from 'chevrotain';
import type { Position as EditorPosition, Location } from 'vscode-languageserver';
import { type Compiled, compile } from '../language/compile.js';
import { byPosition, type Position } from '../language/diagnostic.js';
import { Draft } from '../language/grammar/draft.js';
import { startOf } from '../language/grammar/tokens.js';
import { type Kind, type Mention, mentionsIn } from './mentions.js';
import { Places } from './places.js';

/** All that is known of one version of one file. */
export class Analysis {
  readonly compiled: Compiled;
  readonly draft: Draft;
  readonly places: Places;
  #mentions: Mention[] | undefined;

  constructor(
    readonly uri: string,
    readonly text: string,
    readonly path: string | undefined,
  ) {
    this.compiled = compile(text, path);
    this.draft = this.compiled.draft ?? new Draft();
    this.places = new Places(text);
  }

  get mentions(): Mention[] {
    const { draft } = this;
    this.#mentions ??= mentionsIn(
      draft.tokens,
      draft.workflow.name ? this.tokenAt(draft.at(draft.workflow)) : undefined,
    );
    return this.#mentions;
  }

  /** The place of the last token that begins at a position or before it; -1 where there is none. */
  indexAt(position: Position): number {
    const { tokens } = this.draft;
    let [low, high] = [-1, tokens.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      const token = tokens[middle];
      if (token && byPosition(startOf(token), position) <= 0) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** The token that holds a position or ends at it. */
  tokenAt(position: Position): IToken | undefined {
    const token = this.draft.tokens[this.indexAt(position)];
    const end = { line: token?.endLine ?? 0, column: (token?.endColumn ?? 0) + 1 };
    return byPosition(position, end) <= 0 ? token : undefined;
  }

  /** A cursor between a name and what follows it means the name. */
  mentionAt(cursor: EditorPosition): Mention | undefined {
    const { line, column } = this.places.inParser(cursor);
    const tokens = [this.tokenAt({ line, column }), this.tokenAt({ line, column: Math.max(1, column - 1) })];
    return tokens.map((token) => this.mentions.find((each) => each.token === token)).find(Boolean);
  }

  mentionsOf(kind: Kind, name: string): Mention[] {
    return this.mentions.filter((each) => each.kind === kind && each.name === name);
  }

  namesOf(kind: Kind): string[] {
    return [...new Set(this.mentions.filter((each) => each.kind === kind && each.declares).map(({ name }) => name))];
  }

  locate({ token }: Mention): Location {
    return { uri: this.uri, range: this.places.rangeOf(token) };
  }
}
