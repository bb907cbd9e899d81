import type { ReactNode } from 'react';
import { TextField } from '../ui/fields.js';

export interface ContextDraft {
  /** For the keys that the trigger reads. */
  suggested: ReadonlyMap<string, string>;
  /** Keys of the user's own, which an action may read. */
  extra: { row: number; key: string; value: string }[];
}

export const EMPTY_DRAFT: ContextDraft = { suggested: new Map(), extra: [] };

/** A field that is left empty is not sent. The workflow reads it as `""` either way. */
export function contextOf({ suggested, extra }: ContextDraft): Record<string, string> {
  const pairs = [...suggested, ...extra.map(({ key, value }) => [key.trim(), value] as const)];
  return Object.fromEntries(pairs.filter(([key, value]) => key !== '' && value !== ''));
}

interface Props {
  draft: ContextDraft;
  onChange(draft: ContextDraft): void;
}

export function ContextFields({ keys, draft, onChange }: Props & { keys: string[] }): ReactNode {
  const { suggested, extra } = draft;
  const edit = (row: number, change: { key: string } | { value: string }): void =>
    onChange({ suggested, extra: extra.map((each) => (each.row === row ? { ...each, ...change } : each)) });
  return (
    <>
      {keys.map((key) => (
        <TextField
          key={key}
          label={key}
          placeholder={`$X-${key}`}
          value={suggested.get(key) ?? ''}
          onChange={(value) => onChange({ suggested: new Map(suggested).set(key, value), extra })}
        />
      ))}
      {extra.map(({ row, key, value }) => (
        <div key={row} className="fields">
          <TextField label={`Context key ${row}`} autoFocus value={key} onChange={(text) => edit(row, { key: text })} />
          <TextField label={`Value ${row}`} value={value} onChange={(text) => edit(row, { value: text })} />
        </div>
      ))}
    </>
  );
}

export function AddContext({ draft, onChange }: Props): ReactNode {
  const add = (): void =>
    onChange({ ...draft, extra: [...draft.extra, { row: draft.extra.length + 1, key: '', value: '' }] });
  return (
    <button type="button" className="button quiet small" onClick={add}>
      + Add context
    </button>
  );
}
