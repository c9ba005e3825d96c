local JOBS, WAVES, wakes, done, now, due = 2000, 20, 0, 0, 0, {}
local function nap(tenths)
  coroutine.yield(tenths)
  wakes = wakes + 1
end
local function wake_at(beat, job)
  local list = due[beat] or {}
  due[beat], list[#list + 1] = list, job
end
for _ = 1, WAVES do
  done = 0
  for j = 2, JOBS + 1 do
    wake_at(now + 1, coroutine.wrap(function()
      for _ = 1, 100 do nap(1 + j % 5) end
      done = done + 1
    end))
  end
  while done < JOBS do
    now = now + 1
    for _, job in ipairs(due[now] or {}) do
      local tenths = job()
      if tenths then wake_at(now + tenths, job) end
    end
    due[now] = nil
  end
end
print(wakes)
