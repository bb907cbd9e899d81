-- Sets fields of `meta`, unless the job has changed.
-- In:  job; fields
-- Out: 1 where it did
local meta = require('lib/meta')
local args = require('lib/request').args

if meta.get('job') ~= args.job then
  return 0
end
for name, value in pairs(args.fields) do
  meta.set(name, value)
end
return 1
