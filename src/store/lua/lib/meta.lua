-- The store's own state. Its fields are those of `Status` in status.ts, and these:
--   server    the run id of the Redis process that was last seen
--   term      the job with which the feed's present term began
--   trusted   the job for which a witness has vouched
--   recent    the job for which all lately started instances are known to be here
--   caused    the epoch that `cause` began; earlier releases begin one and name no cause
--   buckets   changes with the set of buckets
--   appended, indexed   see lib/index.lua
--   changes, laidChanges   see lib/changes.lua
-- A process of format 1 changes the job, which voids term, trusted and recent.
local keys = require('lib/keys')

local meta = {}

local MOST_DOUBTS = 100

function meta.get(...)
  return unpack(redis.call('HMGET', keys.meta, ...))
end

function meta.set(...)
  redis.call('HSET', keys.meta, ...)
end

function meta.now()
  local time = redis.call('TIME')
  return time[1] * 1000 + math.floor(time[2] / 1000)
end

function meta.unique()
  local time = redis.call('TIME')
  local count = redis.call('HINCRBY', keys.meta, 'counter', 1)
  return string.sub(redis.sha1hex(time[1] .. '.' .. time[2] .. '.' .. count), 1, 12)
end

-- Data is missing: cursors expire, and a rebuild is due.
function meta.declareLoss(cause)
  local epoch = meta.get('epoch')
  if epoch then
    redis.call('UNLINK', keys.feed(epoch), keys.holes(epoch), keys.terms(epoch))
  end
  epoch = meta.unique()
  meta.set('format', 1, 'epoch', epoch, 'job', meta.unique(), 'state', 'rebuilding', 'head', 0, 'survived', 0,
    'cause', cause, 'caused', epoch)
end

function meta.ensure()
  if not meta.get('epoch') then
    meta.declareLoss('Redis was empty')
    if not redis.call('SRANDMEMBER', keys.buckets) then
      meta.set('indexed', 'empty')
    end
  end
end

function meta.state()
  local state, job, trusted = meta.get('state', 'job', 'trusted')
  return state == 'checking' and trusted == job and 'verifying' or state
end

-- The instances in doubt, and whether they are so many that a reader must doubt all.
function meta.doubts()
  local doubts = redis.call('SRANDMEMBER', keys.doubts, MOST_DOUBTS)
  return doubts, #doubts == MOST_DOUBTS
end

-- After a restart that began a new term, what Redis has lost can be announced again without repeating it to anyone.
function meta.mayAnnounceAgain()
  local state, job, term = meta.get('state', 'job', 'term')
  return state == 'checking' and term == job
end

return meta
