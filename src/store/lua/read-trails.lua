-- In:  pages { id, origin, last, before }
-- Out: for each, its entries, oldest first
local instance = require('lib/instance')
local keys = require('lib/keys')
local trail = require('lib/trail')
local args = require('lib/request').args

local function read(page)
  local key, record = keys.trail(page.id), instance.load(page.id)
  local newest = record and record.origin == page.origin and page.last > 0 and redis.call('LINDEX', key, -1)
  if not newest then
    return {}
  end
  local skipped = math.max(0, trail.sequenceOf(newest) - page.before + 1)
  return skipped < redis.call('LLEN', key) and redis.call('LRANGE', key, -skipped - page.last, -skipped - 1) or {}
end

local pages = {}
for place, page in ipairs(args.pages) do
  pages[place] = read(page)
end
return pages
