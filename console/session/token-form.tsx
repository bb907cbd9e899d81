import { type ReactNode, useState } from 'react';
import { TextField } from '../ui/fields.js';
import { Form } from '../ui/form.js';
import { Notice } from '../ui/notice.js';
import { Page } from '../ui/page.js';

interface Props {
  /** Why the last token was not taken. */
  refusal: string | undefined;
  onToken(token: string): void;
}

export function TokenForm({ refusal, onToken }: Props): ReactNode {
  const [token, setToken] = useState('');
  return (
    <div className="card narrow">
      <Page title="Sign in" lead="This gateway needs a bearer token. It is kept in this tab, and sent nowhere else.">
        <Form className="stack" onSubmit={() => onToken(token.trim().replace(/^bearer\s+/i, ''))}>
          <TextField label="Token" type="password" value={token} onChange={setToken} required />
          {refusal && (
            <Notice tone="bad" title="Not signed in">
              {refusal}
            </Notice>
          )}
          <button type="submit" className="button primary">
            Sign in
          </button>
        </Form>
      </Page>
    </div>
  );
}
