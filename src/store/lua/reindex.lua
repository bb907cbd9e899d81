-- Makes the index entries of stored views, unless they have moved on.
-- In:  views
local index = require('lib/index')
local records = require('lib/records')
local request = require('lib/request')

for _, view in ipairs(request.args.views) do
  local record = records.load(view.id)
  if record and record.generation == view.generation and record.revision == view.revision
    and record.bucket == view.bucket then
    index.update(view, request.text(view.facts), false)
  end
end
