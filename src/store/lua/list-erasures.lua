-- In:  count
-- Out: so many ids and notes of unfinished erasures, in turn
local keys = require('lib/keys')
local args = require('lib/request').args

return redis.call('HRANDFIELD', keys.erasing, args.count, 'WITHVALUES')
