import type { IToken } from 'chevrotain';
import type { Consequence, EventHandler, Handler, RunHandler, StateDefinition } from '../definition.js';
import { isOperator } from '../expression.js';
import { AttributeGrammar } from './attributes.js';
import { located } from './consequences.js';
import { isOldCall } from './old-reading.js';
import * as t from './tokens.js';

/** The header, states and handlers. Each node joins the draft as soon as its head is read, so an error later in it loses nothing before. */
export class Grammar extends AttributeGrammar {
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
    this.SUBRULE(this.declarationText);
    this.CONSUME(t.Semicolon);
  });

  private readonly declarationText = this.RULE('declarationText', (): void => {
    const { draft } = this;
    const visible = (): void => {
      const keyword = this.CONSUME(t.Visible);
      const to = this.OPTION({ GATE: () => this.LA(1).image === 'to', DEF: () => this.CONSUME(t.Word) });
      this.ACTION(() => to ?? draft.fail('syntax', keyword, 'write `visible to`'));
      const audience = {};
      this.ACTION(() => draft.declare('visibleTo', audience, keyword));
      this.SUBRULE(this.audience, { ARGS: [audience, undefined] });
    };
    const title = (): void => {
      const keyword = this.CONSUME(t.Title);
      const text = this.SUBRULE(this.expression, { ARGS: ['enclosed'] });
      this.ACTION(() => draft.declare('title', text, keyword));
    };
    const index = (): void => {
      const keyword = this.CONSUME(t.Index);
      const variables = this.SUBRULE(this.variables);
      this.ACTION(() => draft.addIndex(variables, keyword));
    };
    const part = (): void => {
      const keyword = this.CONSUME(t.Part);
      const of = this.OPTION2({ GATE: () => this.LA(1).image === 'of', DEF: () => this.CONSUME2(t.Word) });
      this.ACTION(() => of ?? draft.fail('syntax', keyword, 'write `part of`'));
      const names: IToken[] = [];
      this.AT_LEAST_ONE_SEP({ SEP: t.Comma, DEF: () => names.push(this.CONSUME(t.Name)) });
      this.ACTION(() =>
        draft.declare(
          'partOf',
          names.map((name) => draft.name(name)),
          keyword,
        ),
      );
    };
    const input = (): void => this.SUBRULE(this.inputText, { ARGS: [draft.workflow] });
    this.OR([input, visible, title, index, part].map((ALT) => ({ ALT })));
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
      const optional = this.OPTION(() => this.CONSUME(t.Optional));
      const keyword = this.either(1, t.Event, t.FinalEvent);
      const handler: EventHandler = { kind: 'event', name: '', body };
      if (keyword.tokenType === t.FinalEvent) handler.final = true;
      if (optional) this.draft.added(handler).optional = true;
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
    const run = (): void => {
      const keyword = this.CONSUME(t.Run);
      const handler: RunHandler = { kind: 'run', workflow: '', ...located(keyword), body };
      add(() => this.draft.added(handler), keyword);
      this.SUBRULE(this.runHead, { ARGS: [handler] });
      this.SUBRULE4(this.list, { ARGS: [body] });
    };
    this.OR([event, timer, initialize, join, run].map((ALT) => ({ ALT })));
  });

  private readonly runHead = this.part('runHead', (run: RunHandler): void => {
    this.OPTION(() => {
      const { image } = this.CONSUME(t.Variable);
      this.CONSUME(t.Equals);
      this.ACTION(() => Object.assign(run, { variable: image.slice(1) }));
    });
    const name = this.CONSUME(t.Name);
    this.ACTION(() => Object.assign(run, { workflow: this.draft.name(name) }));
    this.OPTION2(() => {
      this.CONSUME(t.OpenParen);
      this.MANY_SEP({ SEP: t.Comma, DEF: () => this.SUBRULE(this.argument, { ARGS: [run] }) });
      this.CONSUME(t.CloseParen);
    });
    this.OPTION3({
      GATE: () => this.LA(1).image === 'each' && !this.atCall(),
      DEF: () => {
        this.CONSUME(t.Word);
        const list = this.CONSUME2(t.Variable);
        this.ACTION(() => this.draft.addEach(run, list));
      },
    });
  });

  private readonly argument = this.part('argument', (run: RunHandler): void => {
    const name = this.either(1, t.Name, t.Text, t.Variable);
    this.ACTION(
      () =>
        name.tokenType === t.Variable &&
        this.draft.fail(
          'syntax',
          name,
          `an argument is written \`name = value\`, as in \`${name.image.slice(1)} = ${name.image}\``,
        ),
    );
    this.CONSUME(t.Equals);
    const value = this.SUBRULE(this.expression, { ARGS: ['enclosed'] });
    this.ACTION(() => this.draft.addArgument(run, name, value));
  });

  /** One word, and no operator after it. */
  private atDuration(): boolean {
    return this.is(1, t.Name) && (!isOperator(this.LA(2).image) || isOldCall(this.ahead, 2));
  }

  constructor() {
    super();
    this.performSelfAnalysis();
  }
}
