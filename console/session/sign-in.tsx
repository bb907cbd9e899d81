import { type ReactNode, useEffect, useState } from 'react';
import type { Credentials } from '../api/credentials.js';
import { Notice } from '../ui/notice.js';
import { Page } from '../ui/page.js';
import { Loading } from '../ui/placeholders.js';
import type { Provider } from './provider.js';
import { TokenForm } from './token-form.js';
import { findProvider } from './use-provider.js';

interface Props {
  /** Why the last token was not taken. */
  refusal: string | undefined;
  identify(credentials: Credentials): void;
}

/** By the identity provider where the gateway names one, and else by a pasted token. */
export function SignIn({ refusal, identify }: Props): ReactNode {
  const [found, setFound] = useState<{ provider?: Provider | undefined; failure?: string }>();
  useEffect(() => {
    const begin = async (): Promise<void> => {
      const provider = await findProvider();
      const token = await provider?.resume().catch((error) => setFound({ provider, failure: error.message }));
      if (token) identify({ kind: 'token', token, fromProvider: true });
      setFound((failed) => failed ?? { provider });
    };
    begin().catch((error) => setFound({ failure: error.message }));
  }, [identify]);

  if (!found) return <Loading />;
  const { provider, failure } = found;
  if (!provider && !failure)
    return <TokenForm refusal={refusal} onToken={(token) => identify({ kind: 'token', token })} />;
  const signIn = (): void => void provider?.signIn().catch((error) => setFound({ provider, failure: error.message }));
  return (
    <div className="card narrow">
      <Page title="Sign in" lead="You will be sent to your organisation's sign-in page, and then back here.">
        {(failure ?? refusal) && (
          <Notice tone="bad" title="Not signed in">
            {failure ?? refusal}
          </Notice>
        )}
        {provider && (
          <button type="button" className="button primary" onClick={signIn}>
            Sign in
          </button>
        )}
      </Page>
    </div>
  );
}
