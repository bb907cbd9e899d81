import { createHash } from 'node:crypto';

export interface Script {
  source: string;
  sha: string;
}

/**
 * What every script starts with. ARGV[1] is the key prefix; scripts build their own keys from it.
 *
 *   meta              hash: see `Status`
 *   object:TYPE.KEY   hash: workflow name to view
 *   instance:ID       hash: what the scripts need to know of a view without parsing it
 *   trail:ID          list of trail entries, oldest first
 *   bucket:BUCKET     sorted set of start time and id; `buckets` is the set of their names
 *   feed:EPOCH        stream, whose ids are 1-0, 2-0 and so on
 *   definition:HASH   string; `catalog` holds the registry's table
 *   lease:NAME        string that expires
 */
const PRELUDE = `
local prefix = ARGV[1]
local meta = prefix .. 'meta'

local function unique()
  local time = redis.call('TIME')
  return string.sub(redis.sha1hex(time[1] .. '.' .. time[2] .. '.' .. redis.call('HINCRBY', meta, 'counter', 1)), 1, 12)
end

-- Data is missing: cursors expire, and a rebuild is due.
local function declareLoss()
  local epoch = redis.call('HGET', meta, 'epoch')
  if epoch then redis.call('UNLINK', prefix .. 'feed:' .. epoch) end
  redis.call('HSET', meta, 'format', 1, 'epoch', unique(), 'job', unique(), 'state', 'rebuilding', 'head', 0, 'survived', 0)
end

local function ensureMeta()
  if redis.call('HEXISTS', meta, 'epoch') == 0 then declareLoss() end
end
`;

export function script(body: string): Script {
  const source = PRELUDE + body;
  return { source, sha: createHash('sha1').update(source).digest('hex') };
}

/** Replies are our own scripts' output, so their shape is known. */
export function parseReply<T>(reply: unknown): T {
  return JSON.parse(String(reply));
}

export function listReply(reply: unknown): unknown[] {
  return Array.isArray(reply) ? reply : [];
}
