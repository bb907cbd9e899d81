import type { ReactNode } from 'react';
import type { ApiError } from '../api/errors.js';
import type { Tone } from './badges.js';

export function Notice({ tone, title, children }: { tone: Tone; title: string; children?: ReactNode }): ReactNode {
  return (
    <div className={`notice ${tone}`} role={tone === 'bad' || tone === 'warn' ? 'alert' : 'status'}>
      <strong>{title}</strong>
      {children && <div>{children}</div>}
    </div>
  );
}

/** Why a mutation failed. With `fields`, a refusal of inputs is left to them. */
export function Refusal({ error, fields }: { error: ApiError | undefined; fields?: boolean }): ReactNode {
  if (!error || (fields && error.inputs.size > 0)) return null;
  return (
    <Notice tone="bad" title={error.transient ? 'Not confirmed' : 'Refused'}>
      <ApiText text={error.message} /> <span className="code">{error.code}</span>
    </Notice>
  );
}

/** The API's messages put names between backticks. */
export function ApiText({ text }: { text: string }): ReactNode {
  return Array.from(text.matchAll(/`([^`]+)`|[^`]+|`/g), ({ 0: plain, 1: name, index }) =>
    name ? <code key={index}>{name}</code> : plain,
  );
}
