import type { IToken } from 'chevrotain';
import { type Diagnostic, error } from '../diagnostic.js';
import * as t from './tokens.js';

export const STARTS_MEMBER = /^(event|final-event|initialize|after|deadline|every|when|optional|run|state|)$/;

/**
 * Gives the braces of an `if` their own token types, so that recovery from an error within one cannot take them for a
 * state's. A `;` within a block is reported and dropped.
 */
export function markBlocks(tokens: IToken[], diagnostics: Diagnostic[]): IToken[] {
  const unclosed = (count: number, { tokenType }: IToken): number =>
    count + Number(tokenType === t.OpenBrace) - Number(tokenType === t.CloseBrace);
  // In `{ … ; }`, either the `;` is too many or a brace is missing.
  const lacksBrace = tokens.reduce(unclosed, 0) > 0;
  const endsHandler = (next = ''): boolean => STARTS_MEMBER.test(next) || (lacksBrace && next === '}');
  let depth = 0;
  /** The first token of the present member, and whether an `if` or `else` awaits its brace. */
  let first: IToken | undefined;
  let awaited = false;
  const mark = (token: IToken, index: number): IToken | undefined => {
    const type = token.tokenType;
    first ??= token;
    if (type === t.If || type === t.Else || type === t.State) awaited = type !== t.State;
    if (type === t.OpenBrace && awaited && !/^(state|workflow)$/i.test(first.image)) {
      [depth, awaited] = [depth + 1, false];
      return t.retype(token, t.OpenBlock);
    }
    if (type === t.CloseBrace && depth > 0) {
      depth--;
      return t.retype(token, t.CloseBlock);
    }
    if (type === t.Semicolon && depth > 0 && !endsHandler(tokens[index + 1]?.image)) {
      diagnostics.push(error('syntax', t.startOf(token), 'a `;` ends the whole handler, so none stands within `{ }`'));
      return undefined;
    }
    if (type === t.Semicolon || type === t.OpenBrace || type === t.CloseBrace)
      [depth, first, awaited] = [0, undefined, false];
    return token;
  };
  return tokens.map(mark).filter((token) => token !== undefined);
}
