import {
  Client,
  Connection,
  type ConnectionOptions,
  defaultGrpcRetryOptions,
  makeGrpcRetryInterceptor,
} from '@temporalio/client';
import type { PayloadCodec } from '@temporalio/common';
import { loadClientConnectConfig } from '@temporalio/envconfig';
import { Redis } from 'ioredis';
import { importDefault } from '../../worker/actions/load.js';
import { messageOf } from '../protocol/errors.js';
import { pause } from '../support/time.js';
import { GRPC_NOT_FOUND, grpcCode } from '../temporal/calls.js';
import type { ServerFlags, TemporalFlags } from './flags.js';
import type { Life } from './lifecycle.js';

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
  // gRPC would otherwise wait up to two minutes before it notices that Temporal is back.
  const channelArgs = { 'grpc.initial_reconnect_backoff_ms': 200, 'grpc.max_reconnect_backoff_ms': 1000 };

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
  // An instance that is changing its run says RESOURCE_EXHAUSTED for some milliseconds. The default would wait seconds.
  const retries = defaultGrpcRetryOptions({ initialIntervalMs: () => 20, maxIntervalMs: () => 1000, maxAttempts: 12 });
  const connection = Connection.lazy({ ...target, channelArgs, interceptors: [makeGrpcRetryInterceptor(retries)] });
  life.defer(() => connection.close());
  return { client: new Client({ connection, namespace, dataConverter: { payloadCodecs } }), target };
}

async function connectRedis(life: Life, { redis: url, connectTimeout }: ServerFlags): Promise<Redis> {
  // The URL may hold a password, so no message repeats it.
  if (!/^rediss?:\/\//.test(url) || !URL.canParse(url))
    throw new Error('--redis takes a URL, as in redis://127.0.0.1:6379');
  const redis = new Redis(url, { lazyConnect: true });
  const ping = async (): Promise<void> => {
    const probe = redis.duplicate({ retryStrategy: null, connectTimeout: 3000, commandTimeout: 3000 });
    const failed = new Promise((_, reject) => probe.on('error', reject));
    await Promise.race([failed, probe.connect().then(() => probe.ping())]).finally(() => probe.disconnect());
  };
  const refusal = (error: unknown): boolean => /NOAUTH|WRONGPASS|NOPERM|certificate/i.test(messageOf(error));
  await waitFor(life, `Redis at ${new URL(url).host} (see --redis)`, connectTimeout, ping, refusal);
  return redis;
}

export async function connectServers(life: Life, flags: ServerFlags, local = false): Promise<Servers> {
  const [redis, temporal] = await Promise.all([connectRedis(life, flags), connectTemporal(life, flags, local)]);
  return { ...temporal, redis };
}
