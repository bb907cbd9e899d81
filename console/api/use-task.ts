import { useState } from 'react';
import { type ApiError, toApiError } from './errors.js';

export interface Task {
  busy: boolean;
  error: ApiError | undefined;
  /** Does nothing while the last work is still under way, so a double click sends once. */
  run(work: () => Promise<void>): void;
}

/** The progress of a mutation that a person has asked for. */
export function useTask(): Task {
  const [busy, setBusy] = useState(false);
  const [error, setError] = useState<ApiError>();
  const run = (work: () => Promise<void>): void => {
    if (busy) return;
    setBusy(true);
    setError(undefined);
    work()
      .catch((failure) => setError(toApiError(failure)))
      .finally(() => setBusy(false));
  };
  return { busy, error, run };
}
