import type { Redis, RedisOptions } from 'ioredis';
import { FseError, messageOf } from '../protocol/errors.js';

export const COMMAND_TIMEOUT = 2000;

/** Our own connection to the host's Redis. A command fails at once or within two seconds; none is queued or repeated. */
export function connect(host: Redis, commandTimeout: number = COMMAND_TIMEOUT): Redis {
  const retryStrategy = (tries: number): number => Math.min(50 * tries, 250);
  const settings: Partial<RedisOptions> & { replyMapping: 'legacy' } = {
    keyPrefix: '',
    lazyConnect: false,
    enableOfflineQueue: false,
    enableAutoPipelining: false,
    autoResendUnfulfilledCommands: false,
    maxRetriesPerRequest: 0,
    commandTimeout,
    // A peer that vanished without closing must not be waited for.
    socketTimeout: commandTimeout + 1000,
    connectTimeout: 3000,
    replyMapping: 'legacy',
    stringNumbers: false,
    retryStrategy,
    // It would otherwise sleep for as long as Redis expects to be loading.
    maxLoadingRetryTime: 100,
    sentinelRetryStrategy: retryStrategy,
    sentinelCommandTimeout: 1000,
    // A primary that Sentinel has replaced would take writes for some seconds more.
    failoverDetector: true,
    reconnectOnError: (error) => error.message.startsWith('READONLY'),
  };
  const redis = host.duplicate(settings);
  // Failures reach us through the commands.
  redis.on('error', () => {});
  return redis;
}

/** The server's own words where it answers but will not do the work: it is full, read-only, or forbids it. */
export function refusalIn(error: unknown): string | undefined {
  const message = messageOf(error);
  const refuses = /^(OOM|READONLY|MISCONF|NOREPLICAS|NOPERM|MOVED|ERR (ACL|The user executing|unknown command))\b/;
  return refuses.test(message) ? message.replace(/ script: \w+, on @.*/s, '') : undefined;
}

export function unavailable(cause: unknown): FseError {
  const refusal = refusalIn(cause);
  const message = refusal ? `Redis refuses to work: ${refusal}` : 'Redis is unavailable; try again shortly';
  return new FseError('UNAVAILABLE', message, { cause });
}
