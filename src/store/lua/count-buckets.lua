-- In:  edition; buckets
-- Out: an objection (see lib/buckets.lua), or their sizes as JSON
local buckets = require('lib/buckets')
local keys = require('lib/keys')
local args = require('lib/request').args

local objection = buckets.objection(args.edition)
if objection then
  return objection
end
local counts = {}
for place, name in ipairs(args.buckets) do
  counts[place] = redis.call('ZCARD', keys.bucket(name))
end
return '[' .. table.concat(counts, ',') .. ']'
