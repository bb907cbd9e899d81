import { CONTEXT_PREFIX, type Definition, displayOf, isReadOnly, type Value } from '../language/definition.js';
import { outlineOf } from '../language/outline.js';
import { toDecimal } from './decimal.js';
import { parseId } from './instance-id.js';
import type { Snapshot, StringMap, Trigger } from './snapshot.js';
import { clip, jsonBytes, storedBytes } from './text.js';

const MAX_VARIABLE_BYTES = 128 * 1024;

/** Keys are user data, and `constructor` must not find what objects inherit. */
export function lookUp(map: StringMap, key: string): string | undefined {
  return Object.hasOwn(map, key) ? map[key] : undefined;
}

function stateDisplay(definition: Definition, name: string): string {
  const node = outlineOf(definition).get(name);
  return node ? displayOf(node.state) : name;
}

const contextKeys = new WeakMap<object, string | null>();

/** The key that an `$X-` variable names. It is kept, since a freshly cut text is slow to look up. */
function contextKey(variable: { var: string }): string | null {
  let key = contextKeys.get(variable);
  if (key === undefined) {
    key = variable.var.startsWith(CONTEXT_PREFIX) ? variable.var.slice(CONTEXT_PREFIX.length) : null;
    contextKeys.set(variable, key);
  }
  return key;
}

/** Rules 8 to 10: the text that a value has during a trigger. */
export function read(value: Value, definition: Definition, snapshot: Snapshot, trigger: Trigger): string {
  if ('text' in value) return value.text;
  const name = value.var;
  const key = contextKey(value);
  if (key !== null) return lookUp(trigger.context ?? snapshot.startContext, key) ?? '';
  switch (name) {
    case 'CURRENT':
      return snapshot.state;
    case 'CURRENTDISPLAY':
      return stateDisplay(definition, snapshot.state);
    case 'PREVIOUS':
      return snapshot.previous;
    case 'PREVIOUSDISPLAY':
      return stateDisplay(definition, snapshot.previous);
    case 'EVENT':
      return trigger.event ?? '';
    case 'EVENTDISPLAY':
      return trigger.eventDisplay ?? trigger.event ?? '';
    case 'ID':
      return snapshot.id;
    case 'WORKFLOW':
      return definition.name;
    case 'BO':
      return parseId(snapshot.id)?.type ?? '';
    case 'BOID':
      return parseId(snapshot.id)?.key ?? '';
    case 'ACTOR':
      return trigger.actor ?? '';
    case 'ERROR':
      return snapshot.error;
    default:
      return lookUp(snapshot.variables, name) ?? '';
  }
}

/** Quotes, colon and comma. */
const ENTRY_OVERHEAD = 6;
const ORDINARY = { writable: true, enumerable: true, configurable: true };

/** New values, each for a different variable. */
export type Changes = readonly { name: string; text: string }[];

/** Sets all of `changes`, or none where the variables would pass their limit. */
export function assign(draft: Snapshot, changes: Changes): boolean {
  let bytes = draft.variableBytes;
  const variables = { ...draft.variables };
  for (const { name, text } of changes) {
    const old = lookUp(variables, name);
    bytes += storedBytes(text) + (old === undefined ? storedBytes(name) + ENTRY_OVERHEAD : -storedBytes(old));
    // A plain assignment to a new `__proto__` would be lost.
    if (old === undefined) Object.defineProperty(variables, name, { value: text, ...ORDINARY });
    else variables[name] = text;
  }
  if (bytes > MAX_VARIABLE_BYTES) return false;
  draft.variables = variables;
  draft.variableBytes = bytes;
  return true;
}

function scalarText(value: unknown): string | undefined {
  if (value === null || value === undefined) return '';
  if (typeof value === 'number') return Number.isFinite(value) ? toDecimal(value) : undefined;
  return typeof value === 'string' || typeof value === 'boolean' ? String(value) : undefined;
}

function isMap(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

function kindOf(value: unknown): string {
  if (Array.isArray(value)) return 'a list';
  if (isMap(value)) return 'a map';
  return scalarText(value) === undefined ? 'a value that JSON cannot hold' : clip(JSON.stringify(value ?? null), 40);
}

const SCALARS = 'text, a number, a boolean or null';

/** Rule 11: the variables that an action's result sets, or why it is unfit. `variable` is undefined for `$$`. */
export function resultVariables(result: unknown, variable: string | undefined): Changes | string {
  const entries: [string, string][] = [];
  if (variable !== undefined) {
    const text = scalarText(result);
    if (text === undefined) return `returned ${kindOf(result)}, but \`$${variable}\` takes ${SCALARS}`;
    entries.push([variable, text]);
  } else if (isMap(result)) {
    for (const [key, value] of Object.entries(result)) {
      const text = scalarText(value);
      if (text === undefined)
        return `returned ${kindOf(value)} under \`${clip(key, 60)}\`, but \`$$\` takes ${SCALARS}`;
      if (!isReadOnly(key)) entries.push([key, text]);
    }
  } else {
    return `returned ${kindOf(result)}, but \`$$\` takes a map`;
  }
  const tooLarge = jsonBytes(Object.fromEntries(entries)) > MAX_VARIABLE_BYTES;
  return tooLarge
    ? 'returned a result larger than the limit of 128 KiB'
    : entries.map(([name, text]) => ({ name, text }));
}
