import { readdirSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';

const READ = {
  string: (redis, key) => redis.get(key),
  hash: (redis, key) => redis.hgetall(key),
  list: (redis, key) => redis.lrange(key, 0, -1),
  set: (redis, key) => redis.smembers(key),
  zset: (redis, key) => redis.zrange(key, 0, -1),
  stream: (redis, key) => redis.xrange(key, '-', '+'),
  none: () => null,
};

/** Each key, with its name and value as one text. */
export async function* contentsOf(redis, pattern = '*') {
  for (const key of await redis.keys(pattern))
    yield [key, JSON.stringify([key, await READ[await redis.type(key)](redis, key)])];
}

/** The keys whose name or value holds a text. */
export async function keysHolding(redis, text, pattern = '*') {
  const found = [];
  for await (const [key, content] of contentsOf(redis, pattern)) if (content.includes(text)) found.push(key);
  return found;
}

/** A Redis that has restarted still holds its earlier state, until one of our processes reconnects and notices. */
export async function stateOfStore({ redis, prefix }) {
  const [server, state] = await redis.hmget(`${prefix}meta`, 'server', 'state');
  return (await redis.info('server')).includes(`run_id:${server}`) ? state : 'unnoticed';
}

/** Notes how far a server's append-only file reaches. Once it is killed, what this returns cuts the file back to there. */
export function noteLog({ folder }) {
  const logs = join(folder, 'appendonlydir');
  const files = readdirSync(logs)
    .filter((name) => name.endsWith('.incr.aof'))
    .map((name) => join(logs, name));
  const sizes = files.map((file) => statSync(file).size);
  return () => {
    for (const [index, file] of files.entries()) truncateSync(file, sizes[index]);
  };
}
