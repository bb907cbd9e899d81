-- In:  lookups { object, perhaps workflow }
-- Out: the JSON of `Found` in views.ts
local keys = require('lib/keys')
local meta = require('lib/meta')
local args = require('lib/request').args

local found = {}
for place, lookup in ipairs(args.lookups) do
  local key = keys.object(lookup.object)
  if lookup.workflow then
    found[place] = redis.call('HGET', key, lookup.workflow) or ''
  else
    found[place] = table.concat(redis.call('HVALS', key), ',')
  end
end

local state, job, recent, catalog = meta.get('state', 'job', 'recent', 'catalog')
local doubts, tooMany = meta.doubts()
local whole = (state == 'whole' or (job and recent == job)) and not tooMany
local serving = state == 'whole' or meta.state() == 'verifying'
return string.format('{"whole":%s,"serving":%s,"checked":%s,"catalog":%s,"doubts":%s,"views":[[', tostring(whole),
  tostring(serving), tostring(state == 'whole'), catalog or 0,
  doubts[1] and cjson.encode(doubts) or '[]') .. table.concat(found, '],[') .. ']]}'
