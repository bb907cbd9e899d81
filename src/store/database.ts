import type { Redis, RedisOptions } from 'ioredis';
import { FseError, messageOf } from '../protocol/errors.js';
import type { Logger } from '../protocol/log.js';
import { parseReply, type Script, script } from './script.js';

export interface Status {
  format: string;
  /** Changes when data was lost, and with it every cursor expires. */
  epoch: string;
  /** `checking`: Redis restarted, and may have come back from an older copy. */
  state: 'whole' | 'checking' | 'rebuilding';
  /** Changes whenever a check or a rebuild has to start over. */
  job: string;
  /** The feed's last position, now and when this Redis process was first seen. */
  head: number;
  survived: number;
  catalog: number;
  /** When the reconciler last saw the store whole. Whatever ended well before is in it. */
  reconciled: number;
}

const STATUS = script(`
ensureMeta()
local known = redis.call('HMGET', meta, 'server', 'state', 'head')
if known[1] ~= ARGV[2] then
  if known[1] and known[2] == 'rebuilding' then
    declareLoss()
  elseif known[1] then
    redis.call('HSET', meta, 'state', 'checking', 'job', unique(), 'survived', known[3])
  end
  redis.call('HSET', meta, 'server', ARGV[2])
end
local f = redis.call('HMGET', meta, 'format', 'epoch', 'state', 'job', 'head', 'survived', 'catalog', 'reconciled')
return string.format('{"format":"%s","epoch":"%s","state":"%s","job":"%s","head":%s,"survived":%s,"catalog":%s,"reconciled":%s}',
  f[1], f[2], f[3], f[4], f[5], f[6], f[7] or '0', f[8] or '0')
`);

const COMMAND_TIMEOUT = 2000;

/** Our own connection to the host's Redis. A command fails at once or within two seconds; none is queued or repeated. */
export function connect(host: Redis, commandTimeout: number = COMMAND_TIMEOUT): Redis {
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
    retryStrategy: (tries) => Math.min(50 * tries, 500),
    // After a failover, the old primary is a replica.
    reconnectOnError: (error) => error.message.startsWith('READONLY'),
  };
  const redis = host.duplicate(settings);
  // Failures reach us through the commands.
  redis.on('error', () => {});
  return redis;
}

export function unavailable(cause: unknown): FseError {
  return new FseError('UNAVAILABLE', 'Redis is unavailable; try again shortly', { cause });
}

/** Runs scripts, and never one before it has noticed whether Redis restarted. */
export class Database {
  readonly prefix: string;
  readonly #redis: Redis;
  #handshake: Promise<string> | undefined;

  constructor(
    readonly host: Redis,
    namespace: string,
    log: Logger,
  ) {
    this.prefix = `fse:${encodeURIComponent(namespace)}:`;
    this.#redis = connect(host);
    let down = false;
    this.#redis.on('close', () => {
      this.#handshake = undefined;
    });
    this.#redis.on('error', (error) => {
      if (!down) log.warn({ reason: messageOf(error) }, 'Redis is unreachable; reconnecting');
      down = true;
    });
    this.#redis.on('ready', () => {
      if (down) log.info({}, 'Redis is reachable again');
      down = false;
    });
  }

  async run(program: Script, args: (string | number)[] = []): Promise<unknown> {
    await this.#server();
    return this.#evaluate(program, args);
  }

  async status(): Promise<Status> {
    return this.#readStatus(await this.#server());
  }

  close(): void {
    this.#redis.disconnect();
  }

  #server(): Promise<string> {
    this.#handshake ??= this.#identify().catch((error) => {
      this.#handshake = undefined;
      throw error;
    });
    return this.#handshake;
  }

  async #identify(): Promise<string> {
    const info = await this.#redis.info('server').catch((error) => {
      throw unavailable(error);
    });
    const server = /^run_id:(\w+)/m.exec(info)?.[1] ?? 'unknown';
    await this.#readStatus(server);
    return server;
  }

  async #readStatus(server: string): Promise<Status> {
    const status = parseReply<Status>(await this.#evaluate(STATUS, [server]));
    if (status.format !== '1')
      throw new Error(`Redis holds format ${status.format}, from a later fse-gateway; upgrade`);
    return status;
  }

  async #evaluate({ sha, source }: Script, args: (string | number)[]): Promise<unknown> {
    const all = [0, this.prefix, ...args];
    try {
      return await this.#redis.call('evalsha', [sha, ...all]).catch((error) => {
        if (!messageOf(error).startsWith('NOSCRIPT')) throw error;
        return this.#redis.call('eval', [source, ...all]);
      });
    } catch (error) {
      // A script's own error is a bug. Any other, such as OOM, LOADING or a time-out, is an outage.
      throw /^(ERR|WRONGTYPE) /.test(messageOf(error)) ? error : unavailable(error);
    }
  }
}
