import type { KeptEntry, View } from '../protocol/view.js';
import type { Database } from './database.js';
import { decodeEntry } from './encoding.js';
import { listReply, parseReply, script } from './script.js';

/** A business object's views, or just that of one workflow. */
export interface Lookup {
  type: string;
  key: string;
  workflow?: string | undefined;
}

export interface Found {
  /** Unless the store is whole, a missing view may belong to a started instance. */
  whole: boolean;
  /** The catalog's revision. */
  catalog: number;
  views: View[][];
}

export interface TrailPage {
  view: View;
  last: number;
  before: number;
}

const READ = script(`
local found = {}
for at = 2, #ARGV, 2 do
  local key = prefix .. 'object:' .. ARGV[at]
  if ARGV[at + 1] == '' then
    found[#found + 1] = table.concat(redis.call('HVALS', key), ',')
  else
    found[#found + 1] = redis.call('HGET', key, ARGV[at + 1]) or ''
  end
end
local known = redis.call('HMGET', meta, 'state', 'catalog')
return '{"whole":' .. tostring(known[1] == 'whole') .. ',"catalog":' .. (known[2] or 0) .. ',"views":[[' .. table.concat(found, '],[') .. ']]}'
`);

const TRAILS = script(`
local pages = {}
for at = 2, #ARGV, 4 do
  local id, origin, count, before = ARGV[at], ARGV[at + 1], tonumber(ARGV[at + 2]), tonumber(ARGV[at + 3])
  local trail = prefix .. 'trail:' .. id
  local newest = redis.call('HGET', prefix .. 'instance:' .. id, 'o') == origin and redis.call('LINDEX', trail, -1)
  local page = {}
  if newest and count > 0 then
    local skip = math.max(0, tonumber(string.match(newest, '^%[(%d+)')) - before + 1)
    if skip < redis.call('LLEN', trail) then page = redis.call('LRANGE', trail, -skip - count, -skip - 1) end
  end
  pages[#pages + 1] = page
end
return pages
`);

const PUBLISHED = script(`return redis.call('HMGET', prefix .. 'instance:' .. ARGV[2], 'g', 'p')`);

/** Reads by id or business object. Any number of them takes one round trip. */
export class Views {
  constructor(private readonly database: Database) {}

  async read(lookups: readonly Lookup[]): Promise<Found> {
    const args = lookups.flatMap(({ type, key, workflow }) => [`${type}.${key}`, workflow ?? '']);
    return parseReply(await this.database.run(READ, args));
  }

  async trails(pages: readonly TrailPage[]): Promise<KeptEntry[][]> {
    const args = pages.flatMap(({ view, last, before }) => [view.id, view.origin, last, before]);
    return listReply(await this.database.run(TRAILS, args)).map((page, index) =>
      listReply(page)
        .map((entry) => decodeEntry(String(entry)))
        .filter(({ sequence }) => sequence < (pages[index]?.before ?? 0)),
    );
  }

  /** Whether the feed has had the transition that left `view`, or one that supersedes it. */
  async hasPublished(view: View): Promise<boolean> {
    const [generation, published] = listReply(await this.database.run(PUBLISHED, [view.id]));
    if (typeof generation !== 'string') return false;
    return generation === view.generation ? Number(published) >= view.revision : generation > view.generation;
  }
}
