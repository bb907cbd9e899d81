/** A literal, or a variable named without its `$`. */
export type Value = { text: string } | { var: string };

/** Each operator with how tightly it binds. */
export const PRECEDENCE = {
  or: 1,
  and: 2,
  '==': 3,
  '!=': 3,
  '<': 3,
  '<=': 3,
  '>': 3,
  '>=': 3,
  in: 3,
  'not in': 3,
  with: 4,
  without: 4,
  rounded: 5,
  '+': 6,
  '-': 6,
  '*': 7,
  '/': 7,
} as const;

export type Operator = keyof typeof PRECEDENCE;

export interface Operation {
  left: Expression;
  operator: Operator;
  right: Expression;
}

/** These are ordinary variables in a file that sets them, so the compiler says which is meant. */
export const LATER_BUILT_INS = ['NOW', 'STARTER'] as const;

export type Expression =
  | Value
  | Operation
  | { builtIn: (typeof LATER_BUILT_INS)[number] }
  | { count: Expression }
  | { list: Expression[] }
  | { template: Expression[] };

export function isOperator(word: string): word is Operator {
  return Object.hasOwn(PRECEDENCE, word);
}

export function isValue(expression: Expression): expression is Value {
  return 'text' in expression || 'var' in expression;
}

export function operandsOf(expression: Expression): Expression[] {
  if ('operator' in expression) return [expression.left, expression.right];
  if ('count' in expression) return [expression.count];
  return 'list' in expression ? expression.list : 'template' in expression ? expression.template : [];
}

/** An expression and all within it, in source order. */
export function partsOf(expression: Expression): Expression[] {
  return partsOfAll([expression]);
}

export function partsOfAll(expressions: readonly Expression[], found: Expression[] = []): Expression[] {
  for (const expression of expressions) {
    found.push(expression);
    if (!isValue(expression)) partsOfAll(operandsOf(expression), found);
  }
  return found;
}

/** The name of the variable, built in or not, that an expression is. */
export function variableIn(expression: Expression): string | undefined {
  return 'var' in expression ? expression.var : 'builtIn' in expression ? expression.builtIn : undefined;
}

function templatePart(part: Expression): string {
  if (!('text' in part)) return `{${written(part)}}`;
  return JSON.stringify(part.text)
    .slice(1, -1)
    .replace(/\\(.)|[`{}]/g, (found, escaped) => (escaped === '"' ? '"' : escaped ? found : `\\${found}`));
}

/** An expression as a file would have it. `within` is how tightly what surrounds it binds. */
export function written(expression: Expression, within = 0): string {
  if ('text' in expression) {
    return /^(-?\d+(\.\d+)?|-?(\d+(ms|[dhms]))+)$/.test(expression.text)
      ? expression.text
      : JSON.stringify(expression.text);
  }
  if ('count' in expression) return `${written(expression.count, Infinity)}.count`;
  if ('list' in expression) return `[${expression.list.map((item) => written(item)).join(', ')}]`;
  if ('template' in expression) return `\`${expression.template.map(templatePart).join('')}\``;
  if (!('operator' in expression)) return `$${variableIn(expression)}`;
  const { left, operator, right } = expression;
  const binding = PRECEDENCE[operator];
  const text = `${written(left, binding)} ${operator} ${written(right, binding + 1)}`;
  return binding < within ? `(${text})` : text;
}
