-- Sends the requests in a file, and counts the answers that hold a given text.
-- Arguments: the file, that text, "once" or "again", and optionally a pattern. With a pattern, the file's requests
-- are pairs: the second is sent when the first is answered, with what the pattern captured in place of its {}.

local threads = {}
local openers, closers, ready, sent, closed = {}, {}, {}, 0, 0
local marker, is_once, pattern
counted, refused, first_refusal = 0, 0, ""

function setup(thread)
  table.insert(threads, thread)
end

function init(args)
  marker, is_once, pattern = args[2], args[3] == "once", args[4]
  for text in io.open(args[1], "rb"):read("*a"):gmatch("%Z+") do
    table.insert(pattern and #openers > #closers and closers or openers, text)
  end
end

function request()
  if #ready > 0 then
    closed = closed + 1
    return (closers[closed % #closers + 1]:gsub("{}", table.remove(ready, 1), 1))
  end
  if is_once and sent == #openers then
    refused, first_refusal = refused + 1, "the benchmark prepared too few requests"
    wrk.thread:stop()
  end
  sent = sent + 1
  return openers[(sent - 1) % #openers + 1]
end

function response(status, headers, body)
  local text = body .. (headers["location"] or "")
  if status < 400 and text:find(marker, 1, true) then
    counted = counted + 1
  elseif status < 400 and pattern and text:match(pattern) then
    table.insert(ready, text:match(pattern))
  else
    refused = refused + 1
    if refused == 1 then first_refusal = status .. " " .. text:sub(1, 500) end
  end
end

function done(summary)
  local thread, errors = threads[1], summary.errors
  local failed = thread:get("refused") + errors.connect + errors.read + errors.write + errors.timeout
  print(("outcome %d %d %d %s"):format(thread:get("counted"), summary.duration, failed, thread:get("first_refusal")))
end
