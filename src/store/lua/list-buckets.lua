-- Out: the names of all buckets, whatever the store's state
local keys = require('lib/keys')

return redis.call('SMEMBERS', keys.buckets)
