import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { WebSocket } from 'ws';

const agent = new Agent({ keepAlive: true });

/** The one HTTP client of product and baselines. `fetch` would take longer than some of what is measured. */
export function post(url: string, body: unknown): Promise<string> {
  return new Promise((resolve, reject) => {
    const headers = { 'content-type': 'application/json', 'x-fse-roles': 'clerk' };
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

export function graphql(url: string, query: string, variables?: object): Promise<string> {
  return post(`${url}/graphql`, { query, variables });
}

/** A socket with one subscription, which calls `onResult` for each result. */
export async function subscribe(
  url: string,
  query: string,
  variables: object,
  onResult: () => void,
): Promise<WebSocket> {
  const socket = new WebSocket(`${url}/graphql`, 'graphql-transport-ws');
  await once(socket, 'open');
  socket.send(JSON.stringify({ type: 'connection_init', payload: { 'x-fse-roles': 'clerk' } }));
  await once(socket, 'message');
  socket.on('message', (data) => {
    const text = String(data);
    if (!text.includes('"sequence"')) throw new Error(text);
    onResult();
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
