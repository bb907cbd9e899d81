-- In:  bucket, or else the parent whose children are meant; bound, where to begin; count
-- Out: its next members, the earliest start first
local keys = require('lib/keys')
local args = require('lib/request').args

local key = args.bucket and keys.bucket(args.bucket) or keys.children(args.parent)
return redis.call('ZRANGEBYLEX', key, args.bound, '+', 'LIMIT', 0, args.count)
