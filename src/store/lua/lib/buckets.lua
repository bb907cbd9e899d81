-- Buckets are chosen in the gateway, which knows the definitions.
local keys = require('lib/keys')
local meta = require('lib/meta')

local buckets = {}

local function unknownTeams(roles, known)
  local seen, unknown = {}, {}
  for _, name in ipairs(known) do
    seen[name] = true
  end
  for _, role in ipairs(roles) do
    for _, name in ipairs(redis.call('SMEMBERS', keys.teams(role))) do
      unknown[#unknown + 1] = not seen[name] and name or nil
      seen[name] = true
    end
  end
  return unknown
end

-- What to answer where no list can be given: 'partial', 'unindexed', or the buckets that the choice did not know of.
function buckets.objection(args)
  local state = meta.state()
  if state ~= 'whole' and state ~= 'verifying' then
    return 'partial'
  end
  local job, version, indexed = meta.get('job', 'buckets', 'indexed')
  local present = job .. (version or '')
  if present ~= args.edition then
    return { present, redis.call('SMEMBERS', keys.buckets) }
  end
  if args.needsIndexes and not indexed then
    return 'unindexed'
  end
  local teams = unknownTeams(args.roles, args.teams)
  return teams[1] and { false, teams }
end

return buckets
