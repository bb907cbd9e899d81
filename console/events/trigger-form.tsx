import { type ReactNode, useState } from 'react';
import type { ApiError } from '../api/errors.js';
import { Form } from '../ui/form.js';
import { Markdown } from '../ui/markdown.js';
import { type Asked, contextOf, EMPTY_DRAFT } from './context-draft.js';
import { AddContext, ContextFields } from './context-fields.js';

interface Props {
  verb: string;
  description?: string | null | undefined;
  asked: Asked;
  variables?: Record<string, string>;
  /** Why this form was refused when it was last sent. */
  error: ApiError | undefined;
  primary: boolean;
  busy: boolean;
  onSend(context: Record<string, string>): void;
}

/** A start or an event, with a field for each input and each other context key that it reads. */
export function TriggerForm({ verb, description, asked, variables, error, primary, busy, onSend }: Props): ReactNode {
  const [draft, setDraft] = useState(EMPTY_DRAFT);
  return (
    <Form className="trigger" onSubmit={() => onSend(contextOf(asked, draft))}>
      <Markdown text={description} />
      <ContextFields asked={asked} variables={variables} error={error} draft={draft} onChange={setDraft} />
      <div className="row spread">
        <button type="submit" className={primary ? 'button primary' : 'button'} aria-disabled={busy}>
          {verb}
        </button>
        <AddContext draft={draft} onChange={setDraft} />
      </div>
    </Form>
  );
}
