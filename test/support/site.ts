import { randomBytes } from 'node:crypto';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { Client, Connection, defaultGrpcRetryOptions, makeGrpcRetryInterceptor } from '@temporalio/client';
import { msToTs } from '@temporalio/common/time';
import { Redis } from 'ioredis';
import { CallLog } from './call-log.js';
import { type Launch, launchFse, type Process, ROOT, runFse } from './process.js';
import type { Addresses } from './servers.js';

export const ACTIONS = `${ROOT}test/support/actions.mjs`;
export const FRAIL_CODEC = `${ROOT}test/support/codec.mjs`;
export const INVOICE = readFileSync(`${ROOT}test/fixtures/invoice-approval.v2.fse`, 'utf8');

export type Running = Process & { url: string };

/** A deployment of its own on shared servers: a Temporal namespace, a folder of files, and the processes started on them. */
export class Site {
  readonly namespace = `test-${randomBytes(5).toString('hex')}`;
  readonly folder = mkdtempSync(join(tmpdir(), 'fse-site-'));
  readonly prefix = `fse:${this.namespace}:`;
  readonly temporal: Client;
  readonly redis: Redis;
  readonly processes: Process[] = [];
  readonly #calls = new CallLog(this.path('calls.jsonl'));
  readonly #connection: Connection;
  #closing = false;
  #lastRetry = 0;

  constructor(readonly servers: Addresses) {
    // A retry that comes after the connection's end throws where nothing can catch it, so `close` waits for the last.
    const usual = defaultGrpcRetryOptions();
    const retries = makeGrpcRetryInterceptor({
      retryableDecider: (attempt, status) => !this.#closing && usual.retryableDecider(attempt, status),
      delayFunction: (attempt, status) => {
        const pause = usual.delayFunction(attempt, status);
        this.#lastRetry = Math.max(this.#lastRetry, Date.now() + pause);
        return pause;
      },
    });
    this.#connection = Connection.lazy({
      interceptors: [retries],
      address: servers.temporal,
      channelArgs: { 'grpc.max_reconnect_backoff_ms': 500 },
    });
    this.temporal = new Client({ connection: this.#connection, namespace: this.namespace });
    this.redis = new Redis(servers.redis, { lazyConnect: true, maxRetriesPerRequest: null }).on('error', () => {});
  }

  static async create(
    servers: Addresses,
    files: Record<string, string> = {},
    retentionMs = 30 * 86_400_000,
  ): Promise<Site> {
    const site = new Site(servers);
    await site.temporal.workflowService.registerNamespace({
      namespace: site.namespace,
      workflowExecutionRetentionPeriod: msToTs(retentionMs),
    });
    for (const [name, text] of Object.entries(files)) site.write(`wf/${name}`, text);
    return site;
  }

  path(name: string): string {
    return join(this.folder, name);
  }

  write(name: string, text: string | Uint8Array = ''): void {
    mkdirSync(dirname(this.path(name)), { recursive: true });
    writeFileSync(this.path(name), text);
  }

  /** What the test actions have been called with, and what they noted. */
  calls(id: string): Record<string, unknown>[] {
    return this.#calls.of(id);
  }

  launchOptions(env: Launch['env'] = {}): Launch {
    const { temporal, redis } = this.servers;
    return {
      cwd: this.folder,
      env: { FSE_TEMPORAL: temporal, FSE_REDIS: redis, FSE_NAMESPACE: this.namespace, FSE_PORT: '0', ...env },
    };
  }

  launch(args: string[], env?: Launch['env'], fse?: string): Process {
    const launched = launchFse(args, { ...this.launchOptions(env), fse });
    this.processes.push(launched);
    return launched;
  }

  /** Starts a command that serves, and waits until it is ready. */
  async start(args: string[], env?: Launch['env'], fse?: string): Promise<Running> {
    const launched = this.launch(args, env, fse);
    return Object.assign(launched, { url: await launched.prints(/ready at (http:\S+)\/graphql|ready on the/) });
  }

  run(args: string[], env?: Launch['env']): ReturnType<typeof runFse> {
    return runFse(args, this.launchOptions(env));
  }

  async close(): Promise<void> {
    this.#closing = true;
    await Promise.all(this.processes.map((each) => each.stop('SIGKILL')));
    await delay(Math.max(0, this.#lastRetry + 10 - Date.now()));
    this.redis.disconnect();
    await this.#connection.close();
    rmSync(this.folder, { recursive: true, force: true });
  }
}
