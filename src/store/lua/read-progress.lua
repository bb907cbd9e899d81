-- In:  id
-- Out: its generation, the last sequence published in it, and the last generation erased; each may be absent
local instance = require('lib/instance')
local keys = require('lib/keys')
local args = require('lib/request').args

local record = instance.load(args.id) or {}
return { record.generation or false, record.published or false, redis.call('GET', keys.erased(args.id)) }
