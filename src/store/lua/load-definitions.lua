-- In:  hashes
-- Out: the definitions that are there
local keys = require('lib/keys')
local args = require('lib/request').args

local found = {}
for _, hash in ipairs(args.hashes) do
  found[#found + 1] = redis.call('GET', keys.definition(hash)) or redis.call('GET', keys.laterDefinition(hash)) or nil
end
return found
