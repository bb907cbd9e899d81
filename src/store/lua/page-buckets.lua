-- Merges buckets, the latest start first.
-- In:  edition; buckets; size; bound, where to begin
-- Out: an objection (see lib/buckets.lua), or the JSON of `Page` in indexes.ts
local buckets = require('lib/buckets')
local instance = require('lib/instance')
local keys = require('lib/keys')
local args = require('lib/request').args

local STAMP_LENGTH = 13

local objection = buckets.objection(args.edition)
if objection then
  return objection
end

local function headOf(key, bound)
  local member = redis.call('ZREVRANGEBYLEX', key, bound, '-', 'LIMIT', 0, 1)[1]
  return member and { key = key, member = member, stamp = tonumber(string.sub(member, 1, STAMP_LENGTH)) }
end

-- By bytes, as Redis orders them; Lua's own comparison follows the locale.
local function isLater(one, other)
  if one.stamp ~= other.stamp then
    return one.stamp > other.stamp
  end
  for place = STAMP_LENGTH + 1, math.max(#one.member, #other.member) do
    local order = (string.byte(one.member, place) or -1) - (string.byte(other.member, place) or -1)
    if order ~= 0 then
      return order > 0
    end
  end
  return false
end

local total, heads = 0, {}
for _, name in ipairs(args.buckets) do
  local count = redis.call('ZCARD', keys.bucket(name))
  total = total + count
  if count > 0 then
    heads[#heads + 1] = headOf(keys.bucket(name), args.bound)
  end
end
table.sort(heads, isLater)

local views, last = {}, nil
while #views < args.size and heads[1] do
  last = heads[1].member
  views[#views + 1] = redis.call('HGET', instance.placeOfView(string.sub(last, STAMP_LENGTH + 1))) or 'null'
  local following = headOf(heads[1].key, '(' .. last)
  if following then
    local place = 1
    while heads[place + 1] and place <= args.size and isLater(heads[place + 1], following) do
      heads[place] = heads[place + 1]
      place = place + 1
    end
    heads[place] = following
  else
    table.remove(heads, 1)
  end
end
return string.format('{"total":%d,"hasNext":%s,"end":%s,"views":[', total, tostring(heads[1] ~= nil),
  last and cjson.encode(last) or 'null') .. table.concat(views, ',') .. ']}'
