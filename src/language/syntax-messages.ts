import { EOF, type IParserErrorMessageProvider, type IToken } from 'chevrotain';
import { CloseBrace, Semicolon, Workflow } from './tokens.js';

export const MISSING_SEMICOLON = 'missing `;` at the end of this handler';

const EXPECTED: Record<string, string> = {
  file: '`state`',
  member: '`event`, `final-event`, `initialize`, `after`, `deadline`, `state` or `}`',
  consequence: 'an assignment, a call, `if`, `goto`, `halt`, `terminate` or `;`',
  ending: '`goto` or `halt` after the condition',
  value: 'a string, a number or a variable',
  assigned: 'a string, a number, a variable or a call',
  target: "a state's name or a variable",
  role: 'a role',
  operator: 'one of `==`, `!=`, `<`, `<=`, `>` and `>=`',
};

function found(token: IToken | undefined): string {
  if (!token || token.tokenType === EOF) return 'the end of the file';
  return `\`${token.image.length > 40 ? `${token.image.slice(0, 40)}…` : token.image}\``.replaceAll('\n', ' ');
}

function expectedIn(rule: string, token: IToken | undefined): string {
  return `expected ${EXPECTED[rule] ?? 'something else'}, found ${found(token)}`;
}

const ENDS_HANDLER = /^(event|final-event|initialize|after|deadline|state|\}|)$/;

export const syntaxMessages: IParserErrorMessageProvider = {
  buildMismatchTokenMessage({ expected, actual }) {
    if (expected === Semicolon) {
      return ENDS_HANDLER.test(actual.image) ? MISSING_SEMICOLON : expectedIn('consequence', actual);
    }
    if (expected === CloseBrace) {
      return actual.tokenType === EOF ? 'missing `}` at the end of a state' : expectedIn('member', actual);
    }
    if (expected === EOF) return expectedIn('file', actual);
    if (expected === Workflow) return `a file starts with \`workflow\` and its name, found ${found(actual)}`;
    return `expected ${expected.LABEL ?? expected.name}, found ${found(actual)}`;
  },
  buildNotAllInputParsedMessage: ({ firstRedundant }) => expectedIn('file', firstRedundant),
  buildNoViableAltMessage: ({ ruleName, actual }) => expectedIn(ruleName, actual[0]),
  buildEarlyExitMessage: ({ ruleName, actual }) => expectedIn(ruleName, actual[0]),
};
