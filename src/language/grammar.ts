import { EmbeddedActionsParser, type IToken, type TokenType, tokenMatcher } from 'chevrotain';
import type { Call, Condition, Consequence, Handler, Named, Operator, StateDefinition, Value } from './definition.js';
import { Draft } from './draft.js';
import { syntaxMessages } from './syntax-messages.js';
import * as t from './tokens.js';

const OPERATORS: readonly Operator[] = ['==', '!=', '<', '<=', '>', '>='];
const CONSEQUENCE_STARTS = [t.Variable, t.Spread, t.If, t.Goto, t.Halt, t.Terminate];

function located(token: IToken): { line: number; col: number } {
  return { line: token.startLine ?? 1, col: token.startColumn ?? 1 };
}

/**
 * Each node joins the draft as soon as its head is read, so an error later in it loses nothing before.
 * Chevrotain runs every rule once with dummy values to learn the grammar; `ACTION` keeps that from the draft.
 */
export class Grammar extends EmbeddedActionsParser {
  draft: Draft = new Draft();

  constructor() {
    super(t.TOKENS, {
      recoveryEnabled: true,
      maxLookahead: 1,
      skipValidations: true,
      errorMessageProvider: syntaxMessages,
    });
    this.performSelfAnalysis();
  }

  readonly file = this.RULE('file', (): void => {
    this.SUBRULE(this.header);
    this.MANY(() => this.SUBRULE(this.state, { ARGS: [undefined] }));
  });

  private readonly header = this.RULE('header', (): void => {
    const { workflow } = this.draft;
    this.CONSUME(t.Workflow);
    this.OPTION({
      GATE: () => this.is(2, t.Name) && this.is(3, t.Name) && !this.is(2, t.State) && !this.is(2, t.For),
      DEF: () => {
        this.CONSUME(t.Version);
        const version = this.CONSUME(t.Name);
        workflow.version = version.image;
        this.draft.versionAt = t.startOf(version);
      },
    });
    this.SUBRULE(this.named, { ARGS: [workflow] });
  });

  private readonly named = this.RULE('named', (node: Named): void => {
    const name = this.CONSUME(t.Name);
    this.ACTION(() => {
      this.draft.place(node, name).name = this.draft.name(name);
    });
    this.OPTION(() => {
      const display = this.CONSUME(t.Text);
      this.ACTION(() => {
        node.display = display.payload;
      });
    });
    this.MANY({ GATE: () => !this.atCall(), DEF: () => this.SUBRULE(this.attribute, { ARGS: [node] }) });
  });

  private readonly attribute = this.RULE('attribute', (node: Named): void => {
    const option = (): void => {
      this.CONSUME(t.Option);
      const text = this.CONSUME(t.Text);
      this.ACTION(() => this.draft.addOption(node, text));
    };
    const roles = (): void => {
      this.CONSUME(t.For);
      this.SUBRULE(this.role, { ARGS: [node] });
      this.MANY({
        GATE: () => this.is(1, t.Comma) || this.is(1, t.Text) || (this.is(1, t.Word) && !this.atCall()),
        DEF: () => {
          this.OPTION(() => this.CONSUME(t.Comma));
          this.SUBRULE2(this.role, { ARGS: [node] });
        },
      });
    };
    const description = (): void => {
      const text = this.CONSUME(t.Description);
      this.ACTION(() => this.draft.addDescription(node, text));
    };
    this.OR([{ ALT: option }, { ALT: roles }, { ALT: description }]);
  });

  private readonly role = this.RULE('role', (node: Named): void => {
    const token: IToken = this.OR([{ ALT: () => this.CONSUME(t.Name) }, { ALT: () => this.CONSUME(t.Text) }]);
    this.ACTION(() => this.draft.addRole(node, token));
  });

  private readonly state = this.RULE('state', (parent: StateDefinition | undefined): void => {
    const state: StateDefinition = { name: '', line: located(this.CONSUME(t.State)).line, handlers: [] };
    if (parent) state.parent = parent.name;
    this.ACTION(() => this.draft.states.push(state));
    this.SUBRULE(this.named, { ARGS: [state] });
    this.CONSUME(t.OpenBrace);
    this.MANY(() => this.SUBRULE(this.member, { ARGS: [state] }));
    this.CONSUME(t.CloseBrace);
  });

  private readonly member: (state: StateDefinition) => void = this.RULE('member', (state: StateDefinition): void => {
    this.OR([
      { ALT: () => this.SUBRULE(this.state, { ARGS: [state] }) },
      { ALT: () => this.SUBRULE(this.handler, { ARGS: [state] }) },
    ]);
  });

  private readonly handler = this.RULE('handler', (state: StateDefinition): void => {
    const body: Consequence[] = [];
    const add = (handler: Handler, at: IToken): void => {
      this.ACTION(() => state.handlers.push(this.draft.place(handler, at)));
    };
    const event = (keyword: IToken): void => {
      const handler: Handler = { kind: 'event', name: '', body };
      if (keyword.tokenType === t.FinalEvent) handler.final = true;
      add(handler, keyword);
      this.SUBRULE(this.named, { ARGS: [handler] });
    };
    const timer = (keyword: IToken): void => {
      const duration = this.CONSUME(t.Name);
      const ms = this.ACTION(() => this.draft.duration(duration));
      const kind = keyword.tokenType === t.After ? 'after' : 'deadline';
      add({ kind, duration: duration.image, ms, ...located(keyword), body }, keyword);
    };
    this.OR([
      { ALT: () => event(this.either(1, t.Event, t.FinalEvent)) },
      { ALT: () => timer(this.either(2, t.After, t.Deadline)) },
      { ALT: () => add({ kind: 'initialize', body }, this.CONSUME(t.Initialize)) },
    ]);
    this.MANY({
      GATE: () => this.atCall() || CONSEQUENCE_STARTS.some((type) => this.is(1, type)),
      DEF: () => this.SUBRULE(this.consequence, { ARGS: [body] }),
    });
    this.CONSUME(t.Semicolon);
  });

  private readonly consequence = this.RULE('consequence', (body: Consequence[]): void => {
    const at = located(this.LA(1));
    const assignment = (): Consequence | undefined => {
      const variable = this.CONSUME(t.Variable).image.slice(1);
      this.CONSUME(t.Equals);
      return this.SUBRULE(this.assigned, { ARGS: [variable] });
    };
    const spread = (): Consequence | undefined => {
      this.CONSUME(t.Spread);
      this.CONSUME2(t.Equals);
      const call = this.SUBRULE2(this.call);
      return call && { ...call, spread: true };
    };
    const conditional = (): Consequence | undefined => {
      this.CONSUME(t.If);
      const left = this.SUBRULE(this.value);
      const sign = this.SUBRULE(this.operator);
      const right = this.SUBRULE2(this.value);
      const operator = OPERATORS.find((each) => each === sign?.image) ?? '==';
      return this.SUBRULE(this.ending, { ARGS: [left && right && { left, operator, right }] });
    };
    const consequence: Consequence | undefined = this.OR([
      { GATE: () => this.atCall(), ALT: () => this.SUBRULE(this.call) },
      { ALT: assignment },
      { ALT: spread },
      { ALT: conditional },
      { ALT: () => this.SUBRULE2(this.ending, { ARGS: [undefined] }) },
      { ALT: () => ({ kind: 'terminate', ...located(this.CONSUME(t.Terminate)) }) },
    ]);
    this.ACTION(() => consequence && body.push({ ...consequence, ...at }));
  });

  private readonly operator = this.RULE('operator', (): IToken | undefined => {
    const sign = this.either(1, t.Comparison, t.Equals);
    this.ACTION(() => sign.tokenType === t.Equals && this.draft.fail('syntax', sign, 'compare with `==`, not `=`'));
    return sign;
  });

  private readonly assigned = this.RULE('assigned', (variable: string): Consequence | undefined => {
    const at = located(this.LA(1));
    const result = (): Consequence | undefined => {
      const call = this.SUBRULE(this.call);
      return call && { ...call, variable };
    };
    const copy = (): Consequence => ({
      kind: 'assign',
      ...at,
      variable,
      value: this.SUBRULE(this.value) ?? { text: '' },
    });
    return this.OR([{ GATE: () => this.atCall(), ALT: result }, { ALT: copy }]);
  });

  private readonly ending = this.RULE('ending', (when: Condition | undefined): Consequence | undefined => {
    const common = { ...located(this.LA(1)), ...(when && { when }) };
    const goto = (): Consequence | undefined => {
      this.CONSUME(t.Goto);
      const target = this.SUBRULE(this.target);
      return target && { kind: 'goto', ...common, target };
    };
    const halt = (): Consequence => {
      this.CONSUME(t.Halt);
      const message = this.OPTION(() => this.CONSUME(t.Text));
      return { kind: 'halt', ...common, ...(message && { message: message.payload }) };
    };
    return this.OR([{ ALT: goto }, { ALT: halt }]);
  });

  private readonly call = this.RULE('call', (): Call | undefined => {
    const name = this.CONSUME(t.Name);
    const call: Call = { kind: 'call', ...located(name), action: this.ACTION(() => this.draft.name(name)), args: [] };
    this.CONSUME(t.OpenParen);
    this.MANY_SEP({ SEP: t.Comma, DEF: () => call.args.push(this.SUBRULE(this.value) ?? { text: '' }) });
    this.CONSUME(t.CloseParen);
    this.OPTION({
      GATE: () => !this.atCall(),
      DEF: () => {
        this.CONSUME(t.Option);
        const text = this.CONSUME(t.Text);
        this.ACTION(() => this.draft.addCallOption(call, text));
      },
    });
    this.OPTION2({
      GATE: () => !this.atCall(),
      DEF: () => {
        this.CONSUME(t.Else);
        this.CONSUME(t.Goto);
        const target = this.SUBRULE(this.target);
        if (target) call.otherwise = target;
      },
    });
    return call;
  });

  private readonly target = this.RULE('target', (): Value | undefined => {
    const token = this.either(1, t.Name, t.Variable);
    return this.ACTION(() =>
      token.tokenType === t.Variable ? this.draft.variable(token) : this.draft.place({ text: token.image }, token),
    );
  });

  private readonly value = this.RULE('value', (): Value | undefined => {
    const token: IToken = this.OR([t.Text, t.Variable, t.Word].map((type) => ({ ALT: () => this.CONSUME(type) })));
    return this.ACTION(() => {
      if (token.tokenType === t.Variable) return this.draft.variable(token);
      return token.tokenType === t.Word ? this.draft.number(token) : { text: token.payload };
    });
  });

  /** Keeps recovery to what people leave out: punctuation. An invented name would only breed further errors. */
  protected override canTokenTypeBeInsertedInRecovery(type: TokenType): boolean {
    return [t.Semicolon, t.OpenBrace, t.CloseBrace, t.CloseParen, t.Goto].includes(type);
  }

  private either(index: number, first: TokenType, second: TokenType): IToken {
    return this.or(index, [{ ALT: () => this.consume(index, first) }, { ALT: () => this.consume(index, second) }]);
  }

  private is(ahead: number, type: TokenType): boolean {
    return tokenMatcher(this.LA(ahead), type);
  }

  private atCall(): boolean {
    return this.is(1, t.Name) && this.is(2, t.OpenParen);
  }
}
