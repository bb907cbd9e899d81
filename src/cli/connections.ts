import { Client, Connection, type ConnectionOptions, makeGrpcRetryInterceptor } from '@temporalio/client';
import type { PayloadCodec } from '@temporalio/common';
import { loadClientConnectConfig } from '@temporalio/envconfig';
import type { Redis } from 'ioredis';
import { importDefault } from '../../worker/actions/load.js';
import { isUnavailable, messageOf, unlessUnavailable } from '../protocol/errors.js';
import { Store } from '../store/store.js';
import { pause } from '../support/time.js';
import { callTemporal, GRPC_NOT_FOUND, grpcCode } from '../temporal/calls.js';
import type { ServerFlags, TemporalFlags } from './flags.js';
import type { Life } from './lifecycle.js';
import { openRedis } from './redis-address.js';
import { temporalRetries } from './temporal-retries.js';

/** How to reach Temporal, in the terms that its client and its worker share. */
export interface TemporalTarget extends Pick<ConnectionOptions, 'tls' | 'metadata'> {
  address: string;
  apiKey?: string | undefined;
}

export interface Temporal {
  client: Client;
  target: TemporalTarget;
}

export interface Servers extends Temporal {
  redis: Redis;
  /** When the time for connecting is up. */
  deadline: number;
}

function isCodec(value: unknown): value is PayloadCodec {
  const { encode, decode } = Object(value);
  return typeof encode === 'function' && typeof decode === 'function';
}

export async function loadCodecs(file: string | undefined): Promise<PayloadCodec[]> {
  if (!file) return [];
  const codecs: unknown[] = [await importDefault(file, 'codec')].flat();
  if (codecs.every(isCodec)) return codecs;
  throw new Error(`the codec file ${file} needs a default export with \`encode\` and \`decode\``);
}

/** Tries until the time is up. `final` knows the errors that waiting does not mend. */
async function waitFor(
  life: Life,
  what: string,
  timeout: number,
  attempt: () => Promise<unknown>,
  final: (error: unknown) => boolean,
): Promise<void> {
  const deadline = Date.now() + timeout;
  for (let tries = 0; ; tries++) {
    try {
      await life.until(attempt());
      return;
    } catch (error) {
      life.signal.throwIfAborted();
      if (final(error) || Date.now() > deadline) throw new Error(`cannot use ${what}: ${messageOf(error)}`);
      if (tries === 0) life.log.warn({ reason: messageOf(error) }, `waiting for ${what}`);
      await pause(250, life.signal);
    }
  }
}

const GRPC_REFUSALS = [GRPC_NOT_FOUND, 7, 16];

/** `local` is a server of our own, for which the user's Temporal profile and variables are not meant. */
export async function connectTemporal(life: Life, flags: TemporalFlags, local = false): Promise<Temporal> {
  const profile = local ? undefined : loadClientConnectConfig();
  const { address: usual, tls, apiKey, metadata } = profile?.connectionOptions ?? {};
  const target = { address: flags.temporal || usual || '127.0.0.1:7233', tls, apiKey, metadata };
  const namespace = flags.namespace || profile?.namespace || 'default';
  const payloadCodecs = await loadCodecs(flags.codec);
  const channelArgs = {
    // gRPC would otherwise wait up to two minutes before it notices that Temporal is back.
    'grpc.initial_reconnect_backoff_ms': 200,
    'grpc.max_reconnect_backoff_ms': 1000,
    // The SDK means to raise this from 4 MiB, but under a name that gRPC does not read.
    'grpc.max_receive_message_length': 128 * 2 ** 20,
  };

  const describeNamespace = async (): Promise<void> => {
    const probe = Connection.lazy({ ...target, interceptors: [] });
    await probe
      .withDeadline(Date.now() + 3000, () => probe.workflowService.describeNamespace({ namespace }))
      .finally(() => probe.close());
  };
  const what = `the namespace \`${namespace}\` of Temporal at ${target.address} (see --temporal)`;
  await waitFor(life, what, flags.connectTimeout, describeNamespace, (error) =>
    GRPC_REFUSALS.includes(grpcCode(error) ?? 0),
  );
  const connection = Connection.lazy({
    ...target,
    channelArgs,
    interceptors: [makeGrpcRetryInterceptor(temporalRetries())],
  });
  life.defer(() => connection.close());
  return { client: new Client({ connection, namespace, dataConverter: { payloadCodecs } }), target };
}

const REDIS_REFUSALS = /NOAUTH|WRONGPASS|NOPERM|ERR ACL|The user executing|certificate/i;
const QUIET = { debug() {}, info() {}, warn() {}, error() {} };

export async function connectServers(life: Life, flags: ServerFlags, local = false): Promise<Servers> {
  const deadline = Date.now() + flags.connectTimeout;
  const { redis, place } = openRedis(flags.redis);
  const whatRedis = `Redis at ${place} (see --redis)`;
  const ping = async (): Promise<void> => {
    const once = { retryStrategy: null, sentinelRetryStrategy: () => null, enableReadyCheck: false };
    const probe = redis.duplicate({ ...once, connectTimeout: 3000, commandTimeout: 3000 });
    const failed = new Promise((_, reject) => probe.on('error', reject));
    await Promise.race([failed, probe.connect().then(() => probe.info('server'))]).finally(() => probe.disconnect());
  };
  const refuses = (error: unknown): boolean => REDIS_REFUSALS.test(messageOf(error));
  const [temporal] = await Promise.all([
    connectTemporal(life, flags, local),
    waitFor(life, whatRedis, flags.connectTimeout, ping, refuses),
  ]);

  const { client } = temporal;
  const { namespace } = client.options;
  const store = new Store(redis, namespace, QUIET);
  const list = () =>
    callTemporal(client, 3000, () =>
      client.workflowService.listWorkflowExecutions({ namespace, pageSize: 1, query: "WorkflowId = 'none'" }),
    );
  await Promise.all([
    waitFor(
      life,
      whatRedis,
      deadline - Date.now(),
      () => store.checkAccess(),
      (error) => refuses(error) || !isUnavailable(error),
    ),
    // Only repairs need the list, so an outage of it keeps nothing from starting.
    waitFor(
      life,
      "Temporal's list of workflows",
      0,
      () => list().catch(unlessUnavailable),
      () => true,
    ),
  ]).finally(() => store.close());
  return { ...temporal, redis, deadline };
}
