local x3 = 0
for _ = 1, 4000 do
  local x1, x2 = 0, 0
  while x1 < 5000 do
    x1 = x1 + 1
    x2 = x2 + x1 * 3
    if x2 > 10000 then x2, x3 = x2 - 9973, x3 + 1 end
  end
end
print(x3)
