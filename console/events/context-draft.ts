import type { InputFragment } from '../generated/graphql.js';
import { INPUT_KINDS } from './input-kinds.js';

/** What a start or an event asks for. */
export interface Asked {
  inputs: InputFragment[];
  contextKeys: string[];
}

export interface ContextDraft {
  /** What was entered for inputs, and for the other keys that the trigger reads. */
  entered: ReadonlyMap<string, string>;
  /** Keys of the user's own, which an action may read. */
  extra: { row: number; key: string; value: string }[];
}

export const EMPTY_DRAFT: ContextDraft = { entered: new Map(), extra: [] };

/** What an untouched field holds. An optional input that is not sent leaves its variable alone, so it shows that. */
export function untouched({ name, type, required }: InputFragment, variables: Record<string, string> = {}): string {
  if (required) return type === 'BOOLEAN' ? 'false' : '';
  const stored = Object.hasOwn(variables, name) ? variables[name] : undefined;
  return stored ? (INPUT_KINDS[type].held?.(stored) ?? stored) : '';
}

/** An empty field is sent only where it is an input's and was emptied, which clears its variable. */
export function contextOf({ inputs }: Asked, { entered, extra }: ContextDraft): Record<string, string> {
  const declared = inputs.flatMap((input) => {
    const held = entered.get(input.name) ?? (input.required ? untouched(input) : undefined);
    return held === undefined ? [] : [[input.name, held && (INPUT_KINDS[input.type].sent?.(held) ?? held)]];
  });
  const others = [...entered, ...extra.map(({ key, value }) => [key.trim(), value] as const)];
  return Object.fromEntries([...others.filter(([key, value]) => key !== '' && value !== ''), ...declared]);
}
