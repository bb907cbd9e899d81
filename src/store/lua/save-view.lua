-- Stores a view, unless a later one is there.
-- In:  view
-- Out: 1 where it wrote
local instance = require('lib/instance')
local meta = require('lib/meta')
local args = require('lib/request').args

meta.ensure()
local _, wrote = instance.write(args.view)
return wrote and 1 or 0
