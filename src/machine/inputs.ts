import type { Input } from '../language/definition.js';
import { INPUT_TYPES, type InputType } from '../language/values/input-types.js';
import { OPERATIONS } from '../language/values/operators.js';
import { clip } from '../language/values/text.js';
import type { StringMap } from './snapshot.js';
import type { Refusal } from './transition.js';
import { type Changes, lookUp } from './variables.js';

/** A context whose inputs fit. */
export interface Accepted {
  /** With each input in its stored form. */
  context: StringMap;
  changes: Changes;
}

/** The stored form of what was given, which is undefined where it is absent. */
function readInput(input: Input, given: string | undefined): { text: string | undefined } | { problem: string } {
  const type: InputType = INPUT_TYPES[input.type];
  const trimmed = input.type === 'text' ? given : given?.trim();
  const text = trimmed && type.read(trimmed, input);
  if (trimmed && text === undefined)
    return { problem: `must be ${type.form(input)}, not ${JSON.stringify(clip(trimmed, 40))}` };
  if (!text) return input.optional ? { text } : { problem: 'is required' };

  const { measure } = type;
  const size = measure ? String(measure.of(text)) : text;
  for (const [bound, beyond, words] of [
    [input.min, '<', 'at least'],
    [input.max, '>', 'at most'],
  ] as const) {
    if (bound === undefined || OPERATIONS[beyond](size, bound) !== 'true') continue;
    return {
      problem: measure
        ? `must have ${words} ${bound} ${measure.unit}${bound === '1' ? '' : 's'}`
        : `must be ${words} ${bound}`,
    };
  }
  return { text };
}

/** Checks a context against inputs, and names every key that is wrong. Keys that no input declares pass. */
export function checkInputs(inputs: readonly Input[] | undefined, context: StringMap): Accepted | Refusal {
  if (!inputs) return { context, changes: [] };
  const problems: [string, string][] = [];
  const values: { name: string; text: string; checkOnly: boolean }[] = [];
  for (const input of inputs) {
    const { name, checkOnly = false } = input;
    const result = readInput(input, lookUp(context, name));
    if ('problem' in result) problems.push([name, `\`${name}\` ${result.problem}`]);
    else if (result.text !== undefined) values.push({ name, text: result.text, checkOnly });
  }
  if (problems.length > 0) {
    const message = clip(problems.map(([, problem]) => problem).join('; '), 2000);
    return { code: 'BAD_USER_INPUT', message, inputs: Object.fromEntries(problems) };
  }
  const stored = Object.fromEntries(values.map(({ name, text }) => [name, text]));
  return { context: { ...context, ...stored }, changes: values.filter(({ checkOnly }) => !checkOnly) };
}
