-- In:  bucket; bound, where to begin; count
-- Out: its next members, the earliest start first
local keys = require('lib/keys')
local args = require('lib/request').args

return redis.call('ZRANGEBYLEX', keys.bucket(args.bucket), args.bound, '+', 'LIMIT', 0, args.count)
