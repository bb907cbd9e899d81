import type { ReactNode } from 'react';
import type { ApiError } from '../api/errors.js';
import type { Query } from '../api/use-live.js';
import { ApiText, Notice } from './notice.js';

export function Loading(): ReactNode {
  return (
    <div className="loading" role="status" aria-label="Loading">
      <span />
      <span />
      <span />
    </div>
  );
}

export function Empty({ title, children }: { title: string; children?: ReactNode }): ReactNode {
  return (
    <div className="empty">
      <strong>{title}</strong>
      {children}
    </div>
  );
}

export function Failure({ error, onRetry }: { error: ApiError; onRetry(): void }): ReactNode {
  return (
    <div className="card" role="alert">
      <Empty title="This could not be loaded">
        <p>
          <ApiText text={error.message} /> <span className="code">{error.code}</span>
        </p>
        <button type="button" className="button" onClick={onRetry}>
          Try again
        </button>
      </Empty>
    </div>
  );
}

/** Shows a query's data once it has some, and keeps showing it through a failure. */
export function Loaded<Data>({ query, children }: { query: Query<Data>; children(data: Data): ReactNode }): ReactNode {
  const { data, error, refresh } = query;
  if (!data) return error ? <Failure error={error} onRetry={refresh} /> : <Loading />;
  return (
    <>
      {/* The header already tells of a gateway that is out of reach. */}
      {error && error.code !== 'UNREACHABLE' && (
        <Notice tone="warn" title="This may be out of date">
          <ApiText text={error.message} />
        </Notice>
      )}
      {children(data)}
    </>
  );
}
