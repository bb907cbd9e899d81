import { FseError } from '../protocol/errors.js';
import type { View } from '../protocol/view.js';
import type { Database } from './database.js';
import { type Bucket, decodeBucket, STAMP_LENGTH } from './encoding.js';
import { listReply, parseReply, type Script, script } from './script.js';

export interface Page {
  views: View[];
  total: number;
  hasNext: boolean;
  /** The place of the last view, to go on `after`. */
  end: string | null;
}

export type BucketChoice = (buckets: readonly Bucket[]) => Promise<readonly Bucket[]>;

/** Buckets are chosen in the gateway, which knows the definitions. ARGV[2] proves that it chose from all of them. */
const GUARD = `
local known = redis.call('HMGET', meta, 'state', 'buckets', 'job')
if known[1] ~= 'whole' then return 'partial' end
local edition = known[3] .. (known[2] or '')
if edition ~= ARGV[2] then return { edition, redis.call('SMEMBERS', prefix .. 'buckets') } end
`;

const COUNT = script(`${GUARD}
local counts = {}
for at = 3, #ARGV do counts[#counts + 1] = redis.call('ZCARD', prefix .. 'bucket:' .. ARGV[at]) end
return '[' .. table.concat(counts, ',') .. ']'
`);

const PAGE = script(`${GUARD}
local size, total, heads = tonumber(ARGV[3]), 0, {}

local function below(key, bound)
  local member = redis.call('ZREVRANGEBYLEX', key, bound, '-', 'LIMIT', 0, 1)[1]
  return member and { key = key, member = member, stamp = tonumber(string.sub(member, 1, ${STAMP_LENGTH})) }
end

-- By bytes, as Redis orders them; Lua's own comparison follows the locale.
local function later(a, b)
  if a.stamp ~= b.stamp then return a.stamp > b.stamp end
  for i = ${STAMP_LENGTH + 1}, math.max(#a.member, #b.member) do
    local x, y = string.byte(a.member, i) or -1, string.byte(b.member, i) or -1
    if x ~= y then return x > y end
  end
  return false
end

for at = 5, #ARGV do
  local key = prefix .. 'bucket:' .. ARGV[at]
  local count = redis.call('ZCARD', key)
  total = total + count
  if count > 0 then heads[#heads + 1] = below(key, ARGV[4]) end
end
table.sort(heads, later)

local views, last = {}, nil
while #views < size and heads[1] do
  local head = heads[1]
  local workflow, object = string.match(head.member, '^([^.]*)%.(.*)$', ${STAMP_LENGTH + 1})
  views[#views + 1] = redis.call('HGET', prefix .. 'object:' .. object, workflow) or 'null'
  last = head.member
  local following = below(head.key, '(' .. last)
  if following then
    local place = 1
    while heads[place + 1] and place <= size and later(heads[place + 1], following) do
      heads[place] = heads[place + 1]
      place = place + 1
    end
    heads[place] = following
  else
    table.remove(heads, 1)
  end
end
return '{"total":' .. total .. ',"hasNext":' .. tostring(heads[1] ~= nil) .. ',"end":' .. (last and cjson.encode(last) or 'null')
  .. ',"views":[' .. table.concat(views, ',') .. ']}'
`);

/** New buckets appear only when a state is first used, so a second try nearly always holds. */
const MAX_TRIES = 20;

/** Lists and counts. Their cost follows the number of buckets, not of instances. */
export class Indexes {
  #known: { edition: string; buckets: readonly Bucket[] } = { edition: '', buckets: [] };

  constructor(private readonly database: Database) {}

  async count(choose: BucketChoice): Promise<[Bucket, number][]> {
    const { chosen, reply } = await this.#run(COUNT, [], choose);
    const counts = parseReply<number[]>(reply);
    return chosen.map((bucket, index) => [bucket, counts[index] ?? 0]);
  }

  /** Most recently started first. */
  async page(choose: BucketChoice, size: number, after: string | undefined): Promise<Page> {
    const { reply } = await this.#run(PAGE, [size, after === undefined ? '+' : `(${after}`], choose);
    const page = parseReply<Page>(reply);
    // A view is missing only where someone deleted its key.
    return { ...page, views: page.views.filter((view) => view !== null) };
  }

  async #run(
    program: Script,
    args: (string | number)[],
    choose: BucketChoice,
  ): Promise<{ chosen: readonly Bucket[]; reply: unknown }> {
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      const { edition, buckets } = this.#known;
      const chosen = await choose(buckets);
      const reply = await this.database.run(program, [edition, ...args, ...chosen.map(({ name }) => name)]);
      if (reply === 'partial') break;
      if (!Array.isArray(reply)) return { chosen, reply };
      this.#known = {
        edition: String(reply[0]),
        buckets: listReply(reply[1]).map((name) => decodeBucket(String(name))),
      };
    }
    throw new FseError(
      'UNAVAILABLE',
      'lists and counts are unavailable while Redis is checked or rebuilt from Temporal',
    );
  }
}
