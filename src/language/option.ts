import type { CallPolicy } from './definition.js';
import { didYouMean } from './suggest.js';
import { DURATION_FORM, parseDuration } from './values/duration.js';

export type Options = ReadonlyMap<string, readonly string[]>;

export class OptionError extends Error {}

/** Reads `key=value value; key=value;`. A key that is given twice has the values of both. */
export function parseOption(text: string): Options {
  const options = new Map<string, string[]>();
  for (const part of text.split(';').map((each) => each.trim())) {
    if (part === '') continue;
    const [left = '', right, extra] = part.split('=').map((each) => each.trim());
    if (right === undefined || !/^\S+$/.test(left)) throw new OptionError(`\`${part}\` is not of the form key=value`);
    if (extra !== undefined) throw new OptionError(`\`${part}\` holds two \`=\`; is a \`;\` missing?`);
    if (right === '') throw new OptionError(`\`${left}\` has no value`);
    options.set(left, [...(options.get(left) ?? []), ...right.split(/\s+/)]);
  }
  return options;
}

/** True when every key that both name has a value in common. */
export function optionsMatch(offered: Options, wanted: Options): boolean {
  for (const [key, values] of wanted) {
    if (offered.get(key)?.some((value) => values.includes(value)) === false) return false;
  }
  return true;
}

const CALL_KEYS = ['timeout', 'attempts', 'heartbeat', 'queue'];

export function parseCallOption(text: string): CallPolicy {
  const policy: CallPolicy = {};
  for (const [key, [value = '', ...more]] of parseOption(text)) {
    if (!CALL_KEYS.includes(key)) {
      throw new OptionError(`a call takes ${CALL_KEYS.join(', ')}, not \`${key}\`${didYouMean(key, CALL_KEYS)}`);
    }
    if (more.length > 0) throw new OptionError(`\`${key}\` takes one value`);
    if (key === 'queue') policy.queue = queueName(value);
    else if (key === 'attempts') policy.attempts = attempts(value);
    else policy[key === 'timeout' ? 'timeout' : 'heartbeat'] = duration(key, value);
  }
  return policy;
}

function queueName(value: string): string {
  if (value.length > 80 || /^(\/_sys\/|temporal-sys)|[\p{Cc}\p{Cs}]/u.test(value))
    throw new OptionError("a queue's name has at most 80 characters, and none of Temporal's own prefixes");
  return value;
}

function attempts(value: string): number {
  if (!/^[1-9]\d{0,8}$/.test(value)) throw new OptionError(`\`attempts\` is a whole number from 1, not \`${value}\``);
  return Number(value);
}

function duration(key: string, value: string): number {
  const ms = parseDuration(value);
  if (ms === undefined) throw new OptionError(`\`${key}=${value}\` is no duration; ${DURATION_FORM}`);
  return ms;
}
