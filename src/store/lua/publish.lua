-- Writes each transition's view, index entries, trail entry and feed entry, and ignores what it has seen.
-- In:  transitions { view, sequence, entry, opening, mayLeap }; trail, its limits; feed { length, bytes }
-- Out: nothing; or the place of the first one that it left, and the sequence after which earlier ones must come first
local feed = require('lib/feed')
local instance = require('lib/instance')
local keys = require('lib/keys')
local meta = require('lib/meta')
local request = require('lib/request')
local trail = require('lib/trail')

local args = request.args

meta.ensure()
for place, transition in ipairs(args.transitions) do
  local view, sequence = transition.view, transition.sequence
  local published = instance.write(view)
  if published and sequence > published then
    if sequence > published + 1 and not transition.mayLeap then
      if meta.mayAnnounceAgain() then
        return { place, published }
      end
      local state = meta.get('state')
      -- A gap in a store that never restarted says nothing about how far back the damage goes.
      if state == 'whole' then
        redis.call('HDEL', keys.meta, 'reconciled')
      end
      if state ~= 'rebuilding' then
        meta.declareLoss('Redis lacked the transitions before one that was published')
      end
    end
    instance.setPublished(view.id, sequence)
    trail.add(view.id, sequence, request.text(transition.entry), args.trail)
    -- The view closes the publication's text, and so travels once.
    feed.append(request.text(transition.opening) .. request.text(view.json) .. '}', args.feed)
  end
end
