import type { Input } from './definition.js';
import { OptionError, parseOption } from './option.js';
import { didYouMean } from './suggest.js';
import { INPUT_TYPES, type InputRules, type InputType } from './values/input-types.js';
import { OPERATIONS } from './values/operators.js';

function count(key: string, value: string): string {
  if (/^\d{1,6}$/.test(value)) return value;
  throw new OptionError(`\`${key}\` is a whole number, not \`${value}\``);
}

/** The rules that an input's option gives. */
export function parseInputOption(name: Input['type'], text: string): InputRules {
  const type: InputType = INPUT_TYPES[name];
  const rules: InputRules = {};
  for (const [key, [value = '', ...more]] of parseOption(text)) {
    if (!type.options.includes(key)) {
      const taken = type.options.join(', ') || 'no option';
      throw new OptionError(`a ${name} takes ${taken}, not \`${key}\`${didYouMean(key, type.options)}`);
    }
    if (more.length > 0) throw new OptionError(`\`${key}\` takes one value`);
    if (key === 'min' || key === 'max') {
      const bound = type.measure ? count(key, value) : type.read(value, {});
      if (bound === undefined) throw new OptionError(`\`${key}\` must be ${type.form({})}`);
      rules[key] = bound;
    } else if (key === 'decimals') rules.decimals = Number(count(key, value));
    else count(key, value);
  }
  if (OPERATIONS['>'](rules.min ?? '', rules.max ?? '') === 'true') throw new OptionError('`min` is above `max`');
  return rules;
}
