import { formatDecimal, MAX_DIGITS, readDecimal } from './decimal.js';
import { DURATION_FORM, formatDuration, parseDuration } from './duration.js';
import { formatList, itemsOf, readArray } from './list.js';
import { clip } from './text.js';
import { formatTime, readDate, readTime } from './time.js';

export interface InputRules {
  choices?: string[];
  /** As `measure` gives them. */
  min?: string;
  max?: string;
  decimals?: number;
}

/** All that checks, the API and forms know of a type of input. */
export interface InputType {
  /** For the API's enum. */
  description: string;
  /** The keys that its option may have. */
  options: readonly string[];
  /** Values that stand for all of the type when expressions are checked. */
  samples(rules: InputRules): string[];
  /** The text as it is stored, or undefined where it does not fit. */
  read(text: string, rules: InputRules): string | undefined;
  /** What would fit. */
  form(rules: InputRules): string;
  /** Where `min` and `max` bound a count and not the value itself: that count, and what it counts. */
  measure?: { of(stored: string): number; unit: string };
}

const RANGE = ['min', 'max'];

function readNumber(text: string, { decimals = Infinity }: InputRules): string | undefined {
  const decimal = readDecimal(text);
  return decimal && (formatDecimal(decimal).split('.')[1] ?? '').length <= decimals ? text : undefined;
}

function numberForm({ decimals }: InputRules): string {
  if (decimals === 0) return 'a whole number with no separators, as in 1250';
  const size = decimals === undefined ? `at most ${MAX_DIGITS} digits` : `at most ${decimals} decimal places`;
  return `a number with a point, no other separator and ${size}, as in ${decimals === 1 ? '1250.5' : '1250.50'}`;
}

function mapped<T>(value: T | undefined, format: (value: T) => string | undefined): string | undefined {
  return value === undefined ? undefined : format(value);
}

export const INPUT_TYPES = {
  text: {
    description: 'Any text. `min` and `max` count characters, and the option `lines` hints at a text area.',
    options: [...RANGE, 'lines'],
    samples: () => ['some text'],
    read: (text) => text,
    form: () => 'text',
    measure: { of: (text) => [...text].length, unit: 'character' },
  },
  number: {
    description: 'A decimal with a point. The option `decimals` bounds its places.',
    options: [...RANGE, 'decimals'],
    samples: () => ['1'],
    read: readNumber,
    form: numberForm,
  },
  boolean: {
    description: '`true` or `false`, in any letter case.',
    options: [],
    samples: () => ['true'],
    read: (text) => (/^(true|false)$/i.test(text) ? text.toLowerCase() : undefined),
    form: () => 'true or false',
  },
  date: {
    description: 'As in `2030-01-31`.',
    options: RANGE,
    samples: () => ['2030-01-31'],
    read: (text) => mapped(readDate(text), () => text),
    form: () => 'a date as year-month-day, as in 2030-01-31',
  },
  time: {
    description: 'RFC 3339 with an offset. It is stored in UTC.',
    options: RANGE,
    samples: () => ['2030-01-31T09:30:00.000Z'],
    read: (text) => mapped(readTime(text), formatTime),
    form: () => 'a time with seconds and an offset, as in 2030-01-31T09:30:00+01:00 or 2030-01-31T08:30:00Z',
  },
  duration: {
    description: 'As in `2d` or `1h30m`.',
    options: RANGE,
    samples: () => ['1h'],
    read: (text) => mapped(parseDuration(text), formatDuration),
    form: () => `a duration: ${DURATION_FORM}`,
  },
  list: {
    description: 'A list of texts. `min` and `max` count items.',
    options: RANGE,
    samples: () => ['["a"]'],
    // One that only begins like an array is far more likely a slip than an item.
    read: (text) => mapped(text.startsWith('[') ? readArray(text) : [text], formatList),
    form: () => 'a list of strings, as in ["a", "b"], or one item',
    measure: { of: (text) => itemsOf(text).length, unit: 'item' },
  },
  choice: {
    description: 'One of `choices`.',
    options: [],
    samples: ({ choices = [] }) => choices,
    read: (text, { choices = [] }) => choices.find((choice) => choice.normalize('NFC') === text.normalize('NFC')),
    form: ({ choices = [] }) => `one of ${clip(choices.map((choice) => JSON.stringify(choice)).join(', '), 300)}`,
  },
} satisfies Record<string, InputType>;

export type InputTypeName = keyof typeof INPUT_TYPES;

export function isInputType(name: string): name is InputTypeName {
  return Object.hasOwn(INPUT_TYPES, name);
}
