-- Gives the changes of facts since a count of them, and has those of the next seconds kept.
-- In:  after; keepMs
-- Out: the job; the present count; and the changes, unless they are not all there
local index = require('lib/index')
local keys = require('lib/keys')
local meta = require('lib/meta')
local args = require('lib/request').args

local job, count = meta.get('job', 'changes')
count = tonumber(count or 0)
local missed = count - args.after
-- The first entry only keeps the list in being.
local kept = redis.call('LLEN', keys.changes) - 1
if kept < 0 then
  redis.call('RPUSH', keys.changes, '')
end
redis.call('PEXPIRE', keys.changes, args.keepMs)
if missed == 0 then
  return { job, count, {} }
end
local whole = missed > 0 and missed <= math.min(kept, index.KEPT_CHANGES)
return { job, count, whole and redis.call('LRANGE', keys.changes, -missed, -1) }
