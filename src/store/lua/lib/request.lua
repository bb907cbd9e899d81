-- What a script was called with. ARGV[1] is the key prefix, and ARGV[2] holds the named arguments as JSON.
-- A long text travels unescaped in a further ARGV, and its argument holds that place.
local request = { prefix = ARGV[1], args = cjson.decode(ARGV[2]) }

function request.text(place)
  return ARGV[place]
end

-- This changes nothing, but fails where Redis refuses writes. Such a Redis falls behind, so it must not be read either.
redis.call('SET', request.prefix .. 'never-set', '', 'XX')

return request
