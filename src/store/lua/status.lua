-- Notices a restart of Redis, hears what the calling process has witnessed, and gives the store's state.
-- In:  server, the run id; perhaps testimony { epoch, settled, latest }
-- Out: names and values of the fields of `meta`
local feed = require('lib/feed')
local index = require('lib/index')
local integer = require('lib/integer')
local keys = require('lib/keys')
local meta = require('lib/meta')
local args = require('lib/request').args

local function beginCheck()
  local job = meta.unique()
  meta.set('state', 'checking', 'job', job)
  return job
end

meta.ensure()
local server, state, head = meta.get('server', 'state', 'head')
local restarted = server and server ~= args.server
if restarted and state == 'rebuilding' then
  meta.declareLoss('Redis restarted in a rebuild')
elseif restarted then
  meta.set('survived', head, 'restartedAt', integer(meta.now()))
  feed.beginTerm(beginCheck())
end
if server ~= args.server then
  meta.set('server', args.server)
end

local testimony = args.testimony
if testimony and testimony.epoch == meta.get('epoch') then
  if feed.hasLost(testimony.settled) then
    meta.declareLoss('Redis came back as an older copy')
  elseif not restarted and meta.state() ~= 'checking' and feed.hasLost(testimony.latest) then
    -- After a fail-over it may have written to the old primary until now, behind the back of the check.
    local job = beginCheck()
    meta.set('term', job, 'trusted', job)
  end
end

local fields = redis.call('HGETALL', keys.meta)
for _, value in ipairs({ 'state', meta.state(), 'now', integer(meta.now()), 'writers', index.writers() }) do
  fields[#fields + 1] = value
end
local first = redis.call('ZRANGEBYLEX', keys.messages('agenda'), '-', '+', 'LIMIT', 0, 1)[1]
if first then
  fields[#fields + 1] = 'messageDue'
  fields[#fields + 1] = string.match(first, '^%d+')
end
return fields
