import type { Branch, Consequence, Handler } from '../language/definition.js';
import type { Expression } from '../language/expression.js';
import { onceEach } from '../language/once-each.js';

/** Passes over the next `count` instructions, unless the condition holds. */
export interface Skip {
  kind: 'skip';
  unless?: Expression;
  count: number;
  line: number;
}

export type Instruction = Exclude<Consequence, Branch> | Skip;

function flatten(body: readonly Consequence[]): Instruction[] {
  return body.flatMap((consequence): Instruction[] => {
    if (consequence.kind !== 'if') return [consequence];
    const { when, line } = consequence;
    const orElse = flatten(consequence.orElse ?? []);
    const taken = flatten(consequence.body);
    if (orElse.length > 0) taken.push({ kind: 'skip', count: orElse.length, line });
    return [{ kind: 'skip', unless: when, count: taken.length, line }, ...taken, ...orElse];
  });
}

/** A handler's list with its branches laid end to end, so that one number in a snapshot says how far it has come. */
export const programOf = onceEach((handler: Handler): Instruction[] => flatten(handler.body));
