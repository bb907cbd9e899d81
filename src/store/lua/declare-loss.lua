-- In:  epoch, which must still be the present one; cause
local meta = require('lib/meta')
local args = require('lib/request').args

if meta.get('epoch') == args.epoch then
  meta.declareLoss(args.cause)
end
