import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { WebSocket } from 'ws';

type Identity = Record<string, string>;

const CLERK: Identity = { 'x-fse-roles': 'clerk' };
const agent = new Agent({ keepAlive: true });

/** The one HTTP client of product and baselines. `fetch` would take longer than some of what is measured. */
export function post(url: string, body: unknown, identity: Identity = CLERK): Promise<string> {
  return new Promise((resolve, reject) => {
    const headers = { 'content-type': 'application/json', ...identity };
    const sent = request(url, { method: 'POST', agent, headers }, (response) => {
      let text = '';
      response.setEncoding('utf8').on('data', (chunk) => {
        text += chunk;
      });
      response.on('end', () =>
        response.statusCode === 200 && !text.includes('"errors"') ? resolve(text) : reject(new Error(text)),
      );
    });
    sent.on('error', reject).end(JSON.stringify(body));
  });
}

export function graphql(url: string, query: string, variables?: object, identity?: Identity): Promise<string> {
  return post(`${url}/graphql`, { query, variables }, identity);
}

/** A socket with one subscription, which calls `onResult` for each result. */
export async function subscribe(
  url: string,
  query: string,
  variables: object,
  onResult: (text: string) => void,
  identity: Identity = CLERK,
): Promise<WebSocket> {
  const socket = new WebSocket(`${url}/graphql`, 'graphql-transport-ws');
  await once(socket, 'open');
  socket.send(JSON.stringify({ type: 'connection_init', payload: identity }));
  await once(socket, 'message');
  socket.on('message', (data) => {
    const text = String(data);
    if (text.includes('"errors"') || !text.includes('"data"')) throw new Error(text);
    onResult(text);
  });
  socket.on('error', () => {}).send(JSON.stringify({ id: '1', type: 'subscribe', payload: { query, variables } }));
  return socket;
}

export async function subscriberCount(url: string): Promise<number> {
  return Number(/^fse_subscribers (\d+)/m.exec(await (await fetch(`${url}/metrics`)).text())?.[1]);
}

/** Counts results, and lets one task wait for a number of them. */
export class Tally {
  #count = 0;
  #wanted = 0;
  #reached = (): void => {};

  readonly add = (): void => {
    if (++this.#count === this.#wanted) this.#reached();
  };

  async after(results: number, cause: () => Promise<unknown>): Promise<void> {
    this.#wanted = this.#count + results;
    const reached = new Promise<void>((resolve) => {
      this.#reached = resolve;
    });
    await Promise.all([reached, cause()]);
  }
}
