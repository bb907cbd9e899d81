-- A trail's entries are JSON lists that begin with their sequence.
local trail = {}

function trail.sequenceOf(entry)
  return tonumber(string.match(entry, '^%[(%d+)'))
end

return trail
