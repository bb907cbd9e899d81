-- In:  perhaps add or remove, an id; count
-- Out: so many of the ids that a repair could not read
local keys = require('lib/keys')
local args = require('lib/request').args

if args.add then
  redis.call('SADD', keys.doubts, args.add)
elseif args.remove then
  redis.call('SREM', keys.doubts, args.remove)
end
return redis.call('SRANDMEMBER', keys.doubts, args.count)
