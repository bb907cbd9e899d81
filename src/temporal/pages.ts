import type { Client } from '@temporalio/client';
import { isUnavailable } from '../protocol/errors.js';
import { callTemporal, exhaustionOf, grpcCode } from './calls.js';

type Token = Uint8Array | null;

/** Wraps the reading of one page, as to try it again. */
export type Persist = <T>(work: () => Promise<T>) => Promise<T>;

const PAGE_MS = 10_000;
const GRPC_DEADLINE = 4;

/** The SDK's usual client tries an answer that is too large again and again, so that it looks like a time-out. */
function mayBeTooLarge(error: unknown): boolean {
  return (
    exhaustionOf(error) === 'size' || (isUnavailable(error) && (grpcCode(error) ?? GRPC_DEADLINE) === GRPC_DEADLINE)
  );
}

/** Reads page after page. Temporal counts a page in items, and a client may take only 4 MiB, so a page that fails shrinks. */
export async function* pages<Page extends { nextPageToken: Token }>(
  client: Client,
  sizes: { first: number; later: number },
  fetch: (size: number, token: Token) => Promise<Page | undefined>,
  persist: Persist = (work) => work(),
): AsyncGenerator<Page> {
  let most = Infinity;
  const read = async (token: Token): Promise<Page | undefined> => {
    const size = Math.min(most, token ? sizes.later : sizes.first);
    return callTemporal(client, PAGE_MS, () => fetch(size, token)).catch((error) => {
      if (size === 1 || !mayBeTooLarge(error)) throw error;
      most = Math.ceil(size / 8);
      return read(token);
    });
  };
  let token: Token = null;
  do {
    const page: Page | undefined = await persist(() => read(token));
    if (page) yield page;
    token = page?.nextPageToken ?? null;
  } while (token?.length);
}
