import type { InputFragment, InputType } from '../generated/graphql.js';

/** How a form shows a type of input. */
interface InputKind {
  control: 'text' | 'date' | 'datetime-local' | 'checkbox' | 'select' | 'lines';
  /** What `min` and `max` count, where they do not bound the value itself. */
  unit?: string;
  hint?: string;
  /** From what the control holds to what is sent, and back. Neither sees an empty text. */
  sent?(held: string): string;
  held?(stored: string): string;
}

function localTime(stored: string): string {
  const time = new Date(stored);
  const shifted = new Date(time.getTime() - time.getTimezoneOffset() * 60_000);
  return Number.isNaN(shifted.getTime()) ? '' : shifted.toISOString().slice(0, 19);
}

export function itemsOf(stored: string): string[] {
  try {
    const items: unknown = JSON.parse(stored);
    return Array.isArray(items) ? items.map(String) : [stored];
  } catch {
    return [stored];
  }
}

export const INPUT_KINDS: Record<InputType, InputKind> = {
  TEXT: { control: 'text', unit: 'characters' },
  // A browser's own number field drops the comma from `12,50` and sends 1250.
  NUMBER: { control: 'text', hint: 'A number' },
  BOOLEAN: { control: 'checkbox' },
  DATE: { control: 'date' },
  TIME: {
    control: 'datetime-local',
    hint: `In the time zone ${Intl.DateTimeFormat().resolvedOptions().timeZone}`,
    sent: (held) => new Date(held).toJSON() ?? held,
    held: localTime,
  },
  DURATION: { control: 'text', hint: 'As in 2d or 1h30m' },
  LIST: {
    control: 'lines',
    unit: 'items',
    hint: 'One on each line',
    sent: (held) => JSON.stringify(held.split('\n').flatMap((line) => line.trim() || [])),
    held: (stored) => itemsOf(stored).join('\n'),
  },
  CHOICE: { control: 'select' },
};

export function hintOf({ type, min, max }: InputFragment): string {
  const { hint, unit } = INPUT_KINDS[type];
  const [least, most] = [min, max].map(
    (bound) => bound && (type === 'TIME' ? new Date(bound).toLocaleString() : bound),
  );
  const range = least && most ? `${least} to ${most}` : least ? `at least ${least}` : most && `at most ${most}`;
  const text = [hint, range && unit ? `${range} ${unit}` : range].filter(Boolean).join(', ');
  return text.charAt(0).toUpperCase() + text.slice(1);
}
