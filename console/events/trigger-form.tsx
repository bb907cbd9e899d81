import { type ReactNode, useState } from 'react';
import { Form } from '../ui/form.js';
import { Markdown } from '../ui/markdown.js';
import { AddContext, ContextFields, contextOf, EMPTY_DRAFT } from './context-fields.js';

interface Props {
  verb: string;
  description?: string | null | undefined;
  contextKeys: string[];
  primary: boolean;
  busy: boolean;
  onSend(context: Record<string, string>): void;
}

/** A start or an event, with a field for each context key that it reads. */
export function TriggerForm({ verb, description, contextKeys, primary, busy, onSend }: Props): ReactNode {
  const [draft, setDraft] = useState(EMPTY_DRAFT);
  return (
    <Form className="trigger" onSubmit={() => onSend(contextOf(draft))}>
      <Markdown text={description} />
      <ContextFields keys={contextKeys} draft={draft} onChange={setDraft} />
      <div className="row spread">
        <button type="submit" className={primary ? 'button primary' : 'button'} aria-disabled={busy}>
          {verb}
        </button>
        <AddContext draft={draft} onChange={setDraft} />
      </div>
    </Form>
  );
}
