-- In:  id
-- Out: its generation, the last sequence published in it, and the last generation erased; each may be absent
local keys = require('lib/keys')
local records = require('lib/records')
local args = require('lib/request').args

local record = records.load(args.id) or {}
return { record.generation or false, record.published or false, redis.call('GET', keys.erased(args.id)) }
