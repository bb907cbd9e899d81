-- Writes an instance's view, with its record and its places in the indexes.
local index = require('lib/index')
local integer = require('lib/integer')
local keys = require('lib/keys')
local meta = require('lib/meta')
local records = require('lib/records')
local request = require('lib/request')

local instance = { RUNNING = 0, MARKED = 1, ENDED = 2 }

-- Lua compares text by the server's locale, so generations are compared by their numeric stamp and then by bytes.
function instance.compareGenerations(one, other)
  local order = tonumber(string.sub(one, 1, 9), 36) - tonumber(string.sub(other, 1, 9), 36)
  for place = 10, math.max(#one, #other) do
    if order ~= 0 then
      break
    end
    order = (string.byte(one, place) or 0) - (string.byte(other, place) or 0)
  end
  return order
end

function instance.setPublished(id, sequence)
  redis.call('HSET', keys.instance(id), 'p', integer(sequence))
end

function instance.isErased(id, generation)
  local erased = redis.call('GET', keys.erased(id))
  return erased and instance.compareGenerations(generation, erased) <= 0
end

function instance.unlist(id, record)
  redis.call('ZREM', keys.bucket(record.bucket), record.stamp .. id)
end

local function list(view)
  redis.call('ZADD', keys.bucket(view.bucket), 0, view.stamp .. view.id)
  if redis.call('SADD', keys.buckets, view.bucket) == 1 then
    meta.set('buckets', meta.unique())
  end
end

local function supersede(record, view)
  local wasAnnounced = record.ending == instance.ENDED and record.published >= record.revision
  -- What a restart of Redis may have taken from the old generation could no longer be announced in its order.
  if not wasAnnounced and meta.mayAnnounceAgain() then
    meta.declareLoss('an instance was started again before its lost end was announced')
  end
  if record.origin ~= view.origin then
    redis.call('UNLINK', keys.trail(view.id))
  end
end

-- Stores a view as `encodeView` gives it, unless a later one is there.
-- Returns nothing where its generation is over; else the last published sequence, and whether it wrote.
function instance.write(view)
  local record = records.load(view.id)
  local order = record and instance.compareGenerations(view.generation, record.generation) or 1
  if order < 0 or (not record and instance.isErased(view.id, view.generation)) then
    return nil
  end
  if order == 0 then
    local ahead, further = view.revision - record.revision, view.ending - record.ending
    if ahead < 0 or further < 0 or ahead + further == 0 then
      -- A gateway of format 1 may have saved this very view, and indexed nothing.
      if ahead == 0 and further == 0 and not view.partial then
        index.update(view, request.text(view.facts), false)
      end
      return record.published, false
    end
  elseif record then
    supersede(record, view)
  end

  local published = order == 0 and record.published or 0
  local object, workflow = records.placeOfView(view.id)
  redis.call('HSET', object, workflow, request.text(view.json))
  redis.call('HSET', keys.instance(view.id), 'g', view.generation, 'o', view.origin, 'r', integer(view.revision),
    'e', view.ending, 'b', view.bucket, 's', view.stamp, 'p', integer(published))
  if not record or record.bucket ~= view.bucket or record.stamp ~= view.stamp then
    if record then
      instance.unlist(view.id, record)
    end
    list(view)
  end
  index.update(view, request.text(view.facts), true)
  return published, true
end

return instance
