// A manager's live inbox of invoices. In a clone, with `npm start -- --cors-origin http://127.0.0.1:8000` running:
//   npx esbuild examples/inbox/inbox.tsx --bundle --outdir=examples/inbox --servedir=examples/inbox --serve=127.0.0.1:8000
import { connect, type Instance, type Page } from 'fse-gateway/client';
import { type ReactNode, useEffect, useState } from 'react';
import { createRoot } from 'react-dom/client';
import type { Workflows } from '../workflows.js';

const settings = new URLSearchParams(location.search);
const fse = connect<Workflows>({
  url: settings.get('api') ?? 'http://127.0.0.1:9002/graphql',
  // With tokens on, give `authorization` instead.
  headers: () => ({ 'x-fse-roles': 'manager', 'x-fse-actor': settings.get('me') ?? 'manager-1' }),
});

function Invoice({ invoice }: { invoice: Instance<Workflows, 'invoice-approval'> }): ReactNode {
  const [message, setMessage] = useState<string | null>(null);
  const approve = (): Promise<void> =>
    fse
      .instance('invoice-approval', 'Invoice', invoice.key)
      .send('approve', {}, { expectedRevision: invoice.revision })
      .then(
        (result) => setMessage(result.message),
        (error: Error) => setMessage(error.message),
      );
  return (
    <li>
      {invoice.title}: {invoice.variables.amount}{' '}
      {invoice.events.includes('approve') && (
        <button type="button" onClick={approve}>
          Approve
        </button>
      )}
      {message && <p role="alert">{message}</p>}
    </li>
  );
}

function Inbox(): ReactNode {
  const [page, setPage] = useState<Page<Workflows, 'invoice-approval'>>();
  const [failure, setFailure] = useState('');
  useEffect(() => {
    const stop = new AbortController();
    const follow = async (): Promise<void> => {
      const filter = { workflow: 'invoice-approval', actionable: true } as const;
      for await (const next of fse.watchList({ filter, orderBy: 'DUE', signal: stop.signal })) setPage(next);
    };
    follow().catch((error: Error) => stop.signal.aborted || setFailure(error.message));
    return () => stop.abort();
  }, []);
  if (failure) return <p role="alert">{failure}</p>;
  if (!page) return <p>Connecting…</p>;
  return (
    <>
      <h1>{page.totalCount} to approve</h1>
      <ul>
        {page.instances.map((invoice) => (
          <Invoice key={invoice.id} invoice={invoice} />
        ))}
      </ul>
    </>
  );
}

createRoot(document.getElementById('inbox') ?? document.body).render(<Inbox />);
