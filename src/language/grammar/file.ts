import type { IToken } from 'chevrotain';
import type { Consequence, EventHandler, Handler, Input, Named, StateDefinition } from '../definition.js';
import { isOperator } from '../expression.js';
import { ConsequenceGrammar, located } from './consequences.js';
import { isAssignment, isNameAndParen, isNewExpression, isOldCall } from './old-reading.js';
import * as t from './tokens.js';

/** The header, states and handlers. Each node joins the draft as soon as its head is read, so an error later in it loses nothing before. */
export class Grammar extends ConsequenceGrammar {
  readonly file = this.RULE('file', (): void => {
    this.SUBRULE(this.header);
    this.MANY(() => this.SUBRULE(this.state, { ARGS: [undefined] }));
  });

  private readonly header = this.RULE('header', (): void => {
    const { workflow } = this.draft;
    this.CONSUME(t.Workflow);
    this.OPTION({
      GATE: () => this.is(2, t.Name) && this.is(3, t.Name) && !this.is(2, t.State, t.For),
      DEF: () => {
        this.CONSUME(t.Version);
        const version = this.CONSUME(t.Name);
        workflow.version = version.image;
        this.draft.versionAt = t.startOf(version);
      },
    });
    this.SUBRULE(this.named, { ARGS: [workflow, undefined] });
    this.OPTION2(() => {
      this.draft.added(this.CONSUME(t.OpenBrace));
      this.MANY(() => this.SUBRULE(this.declaration));
      this.CONSUME(t.CloseBrace);
    });
  });

  private readonly declaration = this.RULE('declaration', (): void => {
    this.SUBRULE(this.inputText, { ARGS: [this.draft.workflow] });
    this.CONSUME(t.Semicolon);
  });

  /** `event` is the node again, where it is one. */
  private readonly named = this.part('named', (node: Named, event: EventHandler | undefined): void => {
    const name = this.CONSUME(t.Name);
    this.ACTION(() => {
      this.draft.place(node, name).name = this.draft.name(name);
    });
    this.SUBRULE(this.display, { ARGS: [node] });
    const guard = (): void => {
      const keyword = this.CONSUME(t.When);
      const condition = this.SUBRULE(this.expression, { ARGS: ['condition'] });
      this.ACTION(() => event && this.draft.addGuard(event, keyword, condition));
    };
    this.MANY({
      GATE: () => (this.is(1, t.Input, t.When) ? event !== undefined && !this.atCallOf(t.When) : !this.atCall()),
      DEF: () =>
        this.OR([
          { ALT: () => this.SUBRULE(this.optionText, { ARGS: [node] }) },
          { ALT: () => this.SUBRULE(this.roles, { ARGS: [node, event] }) },
          { ALT: () => this.SUBRULE(this.description, { ARGS: [node] }) },
          { ALT: () => this.SUBRULE(this.inputText, { ARGS: [event ?? {}] }) },
          { ALT: guard },
        ]),
    });
  });

  private readonly display = this.part('display', (node: Named): void => {
    this.OPTION(() => {
      const { payload } = this.CONSUME(t.Text);
      this.ACTION(() => Object.assign(node, { display: payload }));
    });
  });

  private readonly optionText = this.part('optionText', (node: Named): void => {
    this.CONSUME(t.Option);
    const text = this.CONSUME(t.Text);
    this.ACTION(() => this.draft.addOption(node, text));
  });

  private readonly description = this.part('description', (node: Named): void => {
    const text = this.CONSUME(t.Description);
    this.ACTION(() => this.draft.addDescription(node, text));
  });

  private readonly roles = this.part('roles', (node: Named, event: EventHandler | undefined): void => {
    const atAttribute = (): boolean =>
      (this.is(1, t.Input) && this.is(2, t.Variable) && !isAssignment(this.ahead, 2)) ||
      (this.is(1, t.When) && isNewExpression(this.ahead, 2));
    this.CONSUME(t.For);
    this.SUBRULE(this.role, { ARGS: [node] });
    this.MANY({
      GATE: () => this.is(1, t.Comma, t.Text) || (this.is(1, t.Word) && !this.atCall() && !(event && atAttribute())),
      DEF: () => {
        this.OPTION(() => this.CONSUME(t.Comma));
        this.SUBRULE2(this.role, { ARGS: [node] });
      },
    });
  });

  private readonly role = this.part('role', (node: Named): void => {
    const token = this.either(1, t.Name, t.Text);
    this.ACTION(() => this.draft.addRole(node, token, this.LA(1)));
  });

  private readonly inputText = this.part('inputText', (owner: { inputs?: Input[] }): void => {
    this.CONSUME(t.Input);
    const variable = this.CONSUME(t.Variable);
    const input = this.ACTION(() => this.draft.addInput(owner, variable));
    this.SUBRULE(this.display, { ARGS: [input] });
    this.SUBRULE(this.type, { ARGS: [input] });
    this.OPTION({
      GATE: () => this.LA(1).image === 'optional' && !this.atCall(),
      DEF: () => {
        this.CONSUME(t.Word);
        this.ACTION(() => Object.assign(input, { optional: true }));
      },
    });
    this.OPTION2({
      GATE: () => !this.atCall(),
      DEF: () => {
        this.CONSUME(t.Option);
        const text = this.CONSUME(t.Text);
        this.ACTION(() => this.draft.addInputOption(input, text));
      },
    });
    this.OPTION3(() => this.SUBRULE(this.description, { ARGS: [input] }));
  });

  private readonly type = this.part('type', (input: Input): void => {
    const choices = (): void => {
      const texts: IToken[] = [];
      this.CONSUME(t.OpenBracket);
      this.AT_LEAST_ONE_SEP({ SEP: t.Comma, DEF: () => texts.push(this.CONSUME(t.Text)) });
      this.CONSUME(t.CloseBracket);
      this.ACTION(() => this.draft.addChoices(input, texts));
    };
    const word = (): void => {
      const name = this.CONSUME(t.Word);
      this.ACTION(() => this.draft.addType(input, name));
    };
    this.OR([{ ALT: choices }, { ALT: word }]);
  });

  private readonly state = this.RULE('state', (parent: StateDefinition | undefined): void => {
    const state: StateDefinition = { name: '', line: located(this.CONSUME(t.State)).line, handlers: [] };
    if (parent) state.parent = parent.name;
    this.ACTION(() => this.draft.states.push(state));
    this.SUBRULE(this.stateHead, { ARGS: [state] });
    this.CONSUME(t.OpenBrace);
    this.MANY(() => this.SUBRULE(this.member, { ARGS: [state] }));
    this.CONSUME(t.CloseBrace);
  });

  /** A rule of its own, so that the state's members are still read after an error here. */
  private readonly stateHead = this.RULE('stateHead', (state: StateDefinition): void => {
    this.SUBRULE(this.named, { ARGS: [state, undefined] });
  });

  private readonly member: (state: StateDefinition) => void = this.RULE('member', (state: StateDefinition): void => {
    this.OR([
      { ALT: () => this.SUBRULE(this.state, { ARGS: [state] }) },
      { ALT: () => this.SUBRULE(this.handler, { ARGS: [state] }) },
    ]);
  });

  private readonly handler = this.RULE('handler', (state: StateDefinition): void => {
    this.SUBRULE(this.handlerText, { ARGS: [state] });
    this.CONSUME(t.Semicolon);
  });

  private readonly handlerText = this.RULE('handlerText', (state: StateDefinition): void => {
    const body: Consequence[] = [];
    const add = (handler: () => Handler, at: IToken): void => {
      this.ACTION(() => state.handlers.push(this.draft.place(handler(), at)));
    };
    const event = (): void => {
      const keyword = this.either(1, t.Event, t.FinalEvent);
      const handler: EventHandler = { kind: 'event', name: '', body };
      if (keyword.tokenType === t.FinalEvent) handler.final = true;
      add(() => handler, keyword);
      this.SUBRULE(this.named, { ARGS: [handler, handler] });
      this.SUBRULE(this.list, { ARGS: [body] });
    };
    const timer = (): void => {
      const keyword = this.either(3, t.After, t.Deadline, t.Every);
      const time = this.OR2([
        { GATE: () => this.atDuration(), ALT: () => this.CONSUME(t.Name) },
        { ALT: () => this.SUBRULE(this.expression, { ARGS: ['value'] }) },
      ]);
      add(() => this.draft.timer(keyword, time, { ...located(keyword), body }), keyword);
      this.SUBRULE2(this.list, { ARGS: [body] });
    };
    const initialize = (): void => {
      add(() => ({ kind: 'initialize', body }), this.CONSUME(t.Initialize));
      this.SUBRULE3(this.list, { ARGS: [body] });
    };
    const join = (): void => {
      const keyword = this.CONSUME(t.When);
      add(() => this.draft.added({ kind: 'when', body }), keyword);
      const when = this.SUBRULE2(this.expression, { ARGS: ['condition'] });
      body.push({ kind: 'goto', ...located(keyword), when, target: this.SUBRULE(this.goto) });
    };
    this.OR([event, timer, initialize, join].map((ALT) => ({ ALT })));
  });

  /** A call, where the next word could also be this keyword with an expression in brackets. */
  private atCallOf(keyword: typeof t.When): boolean {
    return this.is(1, keyword) ? isOldCall(this.ahead, 1) : isNameAndParen(this.ahead, 1);
  }

  /** One word, and no operator after it. */
  private atDuration(): boolean {
    return this.is(1, t.Name) && (!isOperator(this.LA(2).image) || isOldCall(this.ahead, 2));
  }

  constructor() {
    super();
    this.performSelfAnalysis();
  }
}
