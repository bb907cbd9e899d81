import type { IToken } from 'chevrotain';
import type { Call, Named, StateDefinition, Value } from './definition.js';
import { type Diagnostic, error, FILE_START, type Position } from './diagnostic.js';
import { DURATION_FORM, parseDuration } from './duration.js';
import { OptionError, parseCallOption, parseOption } from './option.js';
import { startOf } from './tokens.js';

/** Names go into ids and activity types, and Temporal would fail a workflow task for ever over a long one. */
const MAX_NAME_BYTES = 200;

export interface RoleUse {
  role: string;
  owner: Named;
  at: Position;
  quoted: boolean;
}

/** A definition as far as it could be parsed, with the places that the checks point at. */
export class Draft {
  readonly workflow: Named & { version?: string } = { name: '' };
  readonly states: StateDefinition[] = [];
  readonly roleUses: RoleUse[] = [];
  readonly diagnostics: Diagnostic[] = [];
  /** Names after `state` anywhere in the text, so that a state lost to a syntax error is not also "unknown". */
  readonly mentionedStates = new Set<string>();
  versionAt: Position = FILE_START;
  readonly #places = new Map<object, Position>();

  at(node: object): Position {
    return this.#places.get(node) ?? FILE_START;
  }

  place<T extends object>(node: T, token: IToken): T {
    this.#places.set(node, startOf(token));
    return node;
  }

  name(token: IToken): string {
    if (token.image.includes('.')) this.fail('syntax', token, `a name cannot hold a dot: \`${token.image}\``);
    if (Buffer.byteLength(token.image) > MAX_NAME_BYTES) {
      this.fail('limit', token, `this name is longer than the limit of ${MAX_NAME_BYTES} bytes`);
    }
    return token.image;
  }

  variable(token: IToken): Value {
    return this.place({ var: token.image.slice(1) }, token);
  }

  number(token: IToken): Value {
    const { image } = token;
    if (!/^-?\d+(\.\d+)?$/.test(image)) {
      this.fail('syntax', token, `\`${image}\` is no value; write "${image}" for text or $${image} for a variable`);
    }
    return { text: image };
  }

  duration(token: IToken): number {
    const ms = parseDuration(token.image);
    if (ms === undefined) this.fail('duration', token, `\`${token.image}\` is no duration; ${DURATION_FORM}`);
    return ms ?? 1;
  }

  addRole(owner: Named, token: IToken): void {
    const quoted = token.payload !== undefined;
    const role = quoted ? String(token.payload) : this.name(token);
    owner.roles ??= [];
    if (!owner.roles.includes(role)) owner.roles.push(role);
    this.roleUses.push({ role, owner, at: startOf(token), quoted });
  }

  addDescription(owner: Named, token: IToken): void {
    const text = String(token.payload);
    if (text) owner.description = owner.description ? `${owner.description}\n\n${text}` : text;
  }

  addOption(owner: Named, token: IToken): void {
    const text = String(token.payload);
    owner.option = owner.option ? `${owner.option.replace(/;?\s*$/, ';')} ${text}` : text;
    this.#checkOption(token, () => {
      const dotted = parseOption(text)
        .get('bo')
        ?.find((type) => type.includes('.'));
      if (dotted && owner === this.workflow) throw new OptionError(`a \`bo\` cannot hold a dot: \`${dotted}\``);
    });
  }

  addCallOption(call: Call, token: IToken): void {
    call.option = String(token.payload);
    this.#checkOption(token, () => {
      call.policy = parseCallOption(String(token.payload));
    });
  }

  #checkOption(token: IToken, read: () => void): void {
    try {
      read();
    } catch (cause) {
      if (!(cause instanceof OptionError)) throw cause;
      this.fail('option', token, `malformed option: ${cause.message}`);
    }
  }

  fail(code: string, token: IToken, message: string): void {
    // A token that recovery made up has no text, and its absence is reported already.
    if (!token.isInsertedInRecovery) this.diagnostics.push(error(code, startOf(token), message));
  }
}
