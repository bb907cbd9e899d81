import type { IToken } from 'chevrotain';
import type { Audience, EventHandler, Input, Named } from '../definition.js';
import type { Expression } from '../expression.js';
import { ConsequenceGrammar } from './consequences.js';
import { isAssignment, isNameAndParen, isNewExpression, isOldCall } from './old-reading.js';
import * as t from './tokens.js';

/** A name and what may follow it: display text, options, who may send, inputs and a guard. */
export abstract class AttributeGrammar extends ConsequenceGrammar {
  /** `event` is the node again, where it is one. */
  protected readonly named = this.part('named', (node: Named, event: EventHandler | undefined): void => {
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
    const admitted = (): void => {
      this.CONSUME(t.For);
      this.SUBRULE(this.audience, { ARGS: [node, event] });
    };
    const shutOut = (): void => {
      this.CONSUME(t.Except);
      const variables = this.SUBRULE(this.variables);
      this.ACTION(() => event && Object.assign(event, { except: [...(event.except ?? []), ...variables] }));
    };
    this.MANY({
      GATE: () =>
        this.is(1, t.Input, t.When, t.Except) ? event !== undefined && !this.atCallOf(t.When) : !this.atCall(),
      DEF: () =>
        this.OR([
          { ALT: () => this.SUBRULE(this.optionText, { ARGS: [node] }) },
          { ALT: admitted },
          { ALT: shutOut },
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

  protected readonly audience = this.part('audience', (node: Audience, event: EventHandler | undefined): void => {
    const atAttribute = (): boolean =>
      (this.is(1, t.Input, t.Except) && this.atVariable(2)) || (this.is(1, t.When) && isNewExpression(this.ahead, 2));
    this.SUBRULE(this.role, { ARGS: [node] });
    this.MANY({
      GATE: () =>
        this.is(1, t.Comma, t.Text) ||
        this.atVariable(1) ||
        (this.is(1, t.Word) && !this.atCall() && !(event && atAttribute())),
      DEF: () => {
        this.OPTION(() => this.CONSUME(t.Comma));
        this.SUBRULE2(this.role, { ARGS: [node] });
      },
    });
  });

  private readonly role = this.part('role', (node: Audience): void => {
    const isTeam = this.OPTION({
      GATE: () => this.LA(1).image === 'role' && this.atVariable(2),
      DEF: () => this.CONSUME(t.Word),
    });
    const token = this.either(1, t.Name, t.Text, t.Variable);
    this.ACTION(() => {
      if (token.tokenType === t.Variable) this.draft.addNamed(node, isTeam ? 'teams' : 'people', token);
      else this.draft.addRole(node, token, this.LA(1));
    });
  });

  protected readonly variables = this.part('variables', (): Expression[] => {
    const tokens = [this.CONSUME(t.Variable)];
    this.MANY({
      GATE: () => this.is(1, t.Comma) || this.atVariable(1),
      DEF: () => {
        this.OPTION(() => this.CONSUME(t.Comma));
        tokens.push(this.CONSUME2(t.Variable));
      },
    });
    return this.ACTION(() => tokens.map((token) => this.draft.variable(token)));
  });

  protected readonly inputText = this.part('inputText', (owner: { inputs?: Input[] }): void => {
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

  /** A call, where the next word could also be this keyword with an expression in brackets. */
  private atCallOf(keyword: typeof t.When): boolean {
    return this.is(1, keyword) ? isOldCall(this.ahead, 1) : isNameAndParen(this.ahead, 1);
  }

  /** A variable that begins no consequence. */
  private atVariable(at: number): boolean {
    return this.is(at, t.Variable) && !isAssignment(this.ahead, at);
  }
}
