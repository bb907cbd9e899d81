-- Out: the registry's table as JSON
local keys = require('lib/keys')

return redis.call('GET', keys.catalog) or 'null'
