-- In:  id; erasure, the note that was worked on; guardMs, how much longer late writes are kept out
local keys = require('lib/keys')
local args = require('lib/request').args

if redis.call('HGET', keys.erasing, args.id) == args.erasure then
  redis.call('HDEL', keys.erasing, args.id)
  redis.call('PEXPIRE', keys.erased(args.id), args.guardMs)
end
