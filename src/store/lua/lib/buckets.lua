-- Buckets are chosen in the gateway, which knows the definitions.
local keys = require('lib/keys')
local meta = require('lib/meta')

local buckets = {}

-- What to answer where no list can be given: 'partial', or all the buckets where the choice was made from fewer.
function buckets.objection(edition)
  local state = meta.state()
  if state ~= 'whole' and state ~= 'verifying' then
    return 'partial'
  end
  local job, version = meta.get('job', 'buckets')
  local present = job .. (version or '')
  return present ~= edition and { present, redis.call('SMEMBERS', keys.buckets) }
end

return buckets
