import { LIMITS } from '../protocol/limits.js';
import { type KeptEntry, keptEntry, markTerminated, type Publication, type View } from '../protocol/view.js';
import type { Database } from './database.js';
import { encodeEntry, encodeView } from './encoding.js';
import { script } from './script.js';

/**
 * The hash `instance:ID` holds g(eneration), o(rigin), r(evision), e(nding), b(ucket), s(tamp) and p(ublished),
 * the last sequence of that generation that reached the feed.
 */
const WRITE_VIEW = `
ensureMeta()

-- Lua compares text by the server's locale, so generations are compared by their numeric stamp.
local function compareGenerations(a, b)
  if a == b then return 0 end
  local x, y = tonumber(string.sub(a, 1, 9), 36), tonumber(string.sub(b, 1, 9), 36)
  if x ~= y then return x - y end
  for i = 10, math.max(#a, #b) do
    local order = (string.byte(a, i) or 0) - (string.byte(b, i) or 0)
    if order ~= 0 then return order end
  end
end

-- Takes the 8 arguments from ARGV[at]. Returns nothing where a later generation is stored; else p, and whether it wrote.
local function writeView(at)
  local id, generation, origin, revision, ending, bucket, stamp, json = unpack(ARGV, at, at + 7)
  local key = prefix .. 'instance:' .. id
  local g, o, r, e, b, s, p = unpack(redis.call('HMGET', key, 'g', 'o', 'r', 'e', 'b', 's', 'p'))
  local order = g and compareGenerations(generation, g) or 1
  if order < 0 then return nil end
  if order == 0 then
    local ahead, further = tonumber(revision) - tonumber(r), tonumber(ending) - tonumber(e)
    if ahead < 0 or further < 0 or ahead + further == 0 then return tonumber(p), false end
  else
    p = 0
    if o ~= origin then redis.call('UNLINK', prefix .. 'trail:' .. id) end
  end
  local workflow, object = string.match(id, '^([^.]*)%.(.*)$')
  redis.call('HSET', prefix .. 'object:' .. object, workflow, json)
  redis.call('HSET', key, 'g', generation, 'o', origin, 'r', revision, 'e', ending, 'b', bucket, 's', stamp, 'p', p)
  if b ~= bucket or s ~= stamp then
    if b then redis.call('ZREM', prefix .. 'bucket:' .. b, s .. id) end
    redis.call('ZADD', prefix .. 'bucket:' .. bucket, 0, stamp .. id)
    if redis.call('SADD', prefix .. 'buckets', bucket) == 1 then redis.call('HSET', meta, 'buckets', unique()) end
  end
  return tonumber(p), true
end

local function sequenceOf(entry) return tonumber(string.match(entry, '^%[(%d+)')) end
`;

const SAVE = script(`${WRITE_VIEW}
local _, wrote = writeView(2)
return wrote and 1 or 0
`);

const PUBLISH = script(`${WRITE_VIEW}
for at = 3, #ARGV, 11 do
  local published = writeView(at)
  local id, kind, entry, publication = ARGV[at], ARGV[at + 8], ARGV[at + 9], ARGV[at + 10]
  local sequence = sequenceOf(entry)
  if published and sequence > published then
    local state = redis.call('HGET', meta, 'state')
    if sequence ~= published + 1 and kind ~= 'RESET' and state ~= 'rebuilding' then
      -- A gap in a store that never restarted says nothing about how far back the damage goes.
      if state == 'whole' then redis.call('HDEL', meta, 'reconciled') end
      declareLoss()
    end
    redis.call('HSET', prefix .. 'instance:' .. id, 'p', sequence)

    local trail = prefix .. 'trail:' .. id
    local last = redis.call('LINDEX', trail, -1)
    while last and sequenceOf(last) >= sequence do
      redis.call('RPOP', trail)
      last = redis.call('LINDEX', trail, -1)
    end
    if redis.call('RPUSH', trail, entry) > ${LIMITS.trailLength} then redis.call('LPOP', trail) end

    local position = string.format('%d-0', redis.call('HINCRBY', meta, 'head', 1))
    local feed = prefix .. 'feed:' .. redis.call('HGET', meta, 'epoch')
    redis.call('XADD', feed, 'MAXLEN', ARGV[2], position, 'p', publication .. ARGV[at + 7] .. '}')
  end
end
`);

const RESTORE = script(`${WRITE_VIEW}
local published = writeView(3)
if not published then return end
if tonumber(ARGV[2]) > published then redis.call('HSET', prefix .. 'instance:' .. ARGV[3], 'p', ARGV[2]) end

local trail = prefix .. 'trail:' .. ARGV[3]
local revision = tonumber(redis.call('HGET', prefix .. 'instance:' .. ARGV[3], 'r'))
local entries, last = {}, 0
local function keep(entry)
  local sequence = sequenceOf(entry)
  entries[sequence] = entry
  last = math.max(last, sequence)
end
for _, entry in ipairs(redis.call('LRANGE', trail, 0, -1)) do
  -- A mark holds the revision back; anything else beyond it is from before a reset.
  if sequenceOf(entry) <= math.max(revision, published) then keep(entry) end
end
for at = 11, #ARGV do keep(ARGV[at]) end
redis.call('DEL', trail)
for sequence = math.max(1, last - ${LIMITS.trailLength - 1}), last do
  if entries[sequence] then redis.call('RPUSH', trail, entries[sequence]) end
end
`);

/** Each write is one atomic script, and ignores whatever it has seen before. */
export class Writer {
  constructor(
    private readonly database: Database,
    private readonly feedLength: number,
  ) {}

  /** Writes views, indexes and trails, and appends to the feed. Only activities call this. */
  async publish(batch: readonly Publication[]): Promise<void> {
    const args = batch.flatMap(({ view, ...rest }) => {
      // The script closes this text with the view, which therefore travels once.
      const opening = `${JSON.stringify(rest).slice(0, -1)},"view":`;
      return [...encodeView(view), rest.entry.kind, encodeEntry(keptEntry(rest)), opening];
    });
    await this.database.run(PUBLISH, [this.feedLength, ...args]);
  }

  /** Stores a view ahead of its publication, unless a later one is there. */
  async save(view: View): Promise<void> {
    await this.database.run(SAVE, encodeView(view));
  }

  /** Shows a running view as terminated. False where the store has moved on since `view` was read. */
  async markTerminated(view: View): Promise<boolean> {
    return (await this.database.run(SAVE, encodeView(markTerminated(view), 1))) === 1;
  }

  /** Puts back what Temporal's history holds, without announcing it. `published` is the last sequence known to be announced. */
  async restore(view: View, trail: readonly KeptEntry[], published: number): Promise<void> {
    await this.database.run(RESTORE, [published, ...encodeView(view), ...trail.map(encodeEntry)]);
  }
}
