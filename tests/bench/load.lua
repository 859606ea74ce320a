-- For wrk: sends the requests of a file in turn, and ends with one line of JSON.
-- The file holds whole HTTP requests, each followed by a NUL. Every request gets a number of its
-- own in place of the first "@@@@@@@@@@", for an idempotency key.
local requests, sent = {}, 0

function init(arguments)
  local file = assert(io.open(arguments[1], "rb"))
  for text in file:read("*a"):gmatch("%Z+") do
    local before, after = text:match("^(.-)@@@@@@@@@@(.*)$")
    requests[#requests + 1] = {before or text, after}
  end
  file:close()
end

function request()
  sent = sent + 1
  local parts = requests[sent % #requests + 1]
  return parts[2] and parts[1] .. sent .. parts[2] or parts[1]
end

function done(summary, latency)
  local errors = summary.errors
  print(string.format('{"requests": %d, "seconds": %f, "p99_ms": %f, "failures": %d}',
    summary.requests, summary.duration / 1e6, latency:percentile(99) / 1e3,
    errors.connect + errors.read + errors.write + errors.status + errors.timeout))
end
