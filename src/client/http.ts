import { errorFrom, errorOfStatus, lostConnection } from './errors.js';
import { Watchdog } from './patience.js';

export interface Operation {
  query: string;
  variables: Record<string, unknown>;
}

export interface Target {
  url: string;
  headers: Record<string, string>;
  fetch: typeof fetch;
}

/** A result of a subscription, or only a cursor that has moved on. */
export interface Delivery<Data> {
  data?: Data | null | undefined;
  cursor?: string | undefined;
}

/** The gateway pings every 12 s by default. */
export const SILENCE_MS = 40_000;

export function dataOf<Data>({
  data,
  errors,
}: {
  data?: Data | null | undefined;
  errors?: readonly { message: string }[] | undefined;
}): Data {
  if (errors?.[0] || !data) throw errorFrom(errors?.[0] ?? { message: 'the answer holds no data' });
  return data;
}

const lost = (cause: unknown): Promise<never> => Promise.reject(lostConnection(cause));

function send(
  { url, headers, fetch: request }: Target,
  operation: Operation,
  accept: string,
  signal: AbortSignal,
): Promise<Response> {
  const all = new Headers({ ...headers, accept, 'content-type': 'application/json' });
  return request(url, { method: 'POST', headers: all, body: JSON.stringify(operation), signal }).catch(lost);
}

async function answerOf<Data>(response: Response): Promise<Data> {
  const isJson = response.headers.get('content-type')?.includes('json');
  const result = isJson ? Object(await response.json().catch(lost)) : {};
  if (!result.data && !Array.isArray(result.errors)) throw errorOfStatus(response);
  return dataOf<Data>(result);
}

/** One try of a query or a mutation. */
export async function post<Data>(
  target: Target,
  operation: Operation,
  timeout: number,
  signal: AbortSignal | undefined,
): Promise<Data> {
  const watchdog = new Watchdog(timeout, signal);
  try {
    return await answerOf(await send(target, operation, 'application/json', watchdog.signal));
  } finally {
    watchdog.end();
  }
}

/** One connection of a subscription, as server-sent events. It reads only as fast as it is consumed. */
export async function* eventStream<Data>(
  target: Target,
  operation: Operation,
  signal: AbortSignal | undefined,
): AsyncGenerator<Delivery<Data>> {
  const watchdog = new Watchdog(SILENCE_MS, signal);
  try {
    const response = await send(target, operation, 'text/event-stream', watchdog.signal);
    if (!response.headers.get('content-type')?.startsWith('text/event-stream')) await answerOf(response);
    const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
    for (let rest = ''; reader; watchdog.feed()) {
      const { done, value } = await reader.read().catch(lost);
      if (done) return;
      watchdog.rest();
      const blocks = (rest + value).split('\n\n');
      rest = blocks.pop() ?? '';
      for (const block of blocks) {
        const field = (name: string): string | undefined =>
          block
            .split('\n')
            .find((line) => line.startsWith(`${name}: `))
            ?.slice(name.length + 2);
        const json = field('data');
        yield { data: json ? dataOf<Data>(JSON.parse(json)) : undefined, cursor: field('id') };
      }
    }
  } finally {
    watchdog.end();
  }
}
