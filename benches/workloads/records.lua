local ROUNDS, tanks, total = 400000, {}, 0
for i, rate in ipairs { 3, 5, 7, 11, 13, 17, 19, 23 } do tanks[i] = { level = 0, rate = rate, spills = 0 } end
local function fill(by, top, t)
  t.level = t.level + by
  if t.level > top then t.level, t.spills = t.level - top, t.spills + 1 end
end
for _ = 1, ROUNDS do
  for _ = 1, 4 do
    for i = 1, 8 do fill(tanks[i].rate, 1000, tanks[i]) end
  end
end
for i = 1, 8 do total = total + tanks[i].spills end
print(total)
