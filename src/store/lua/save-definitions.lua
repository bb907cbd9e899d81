-- In:  definitions { hash, json }
local keys = require('lib/keys')
local request = require('lib/request')

local args = request.args

for _, definition in ipairs(args.definitions) do
  redis.call('SET', keys.definition(definition.hash), request.text(definition.json), 'NX')
end
