local SIZE, ROUNDS, a, seed, sum = 400, 600, {}, 0, 0
for _ = 1, ROUNDS do
  for i = 1, SIZE do
    seed = (seed * 421 + 17117) % 81000
    a[i] = seed
  end
  for i = 2, SIZE do
    local key, j = a[i], i - 1
    while j > 0 and a[j] > key do
      a[j + 1] = a[j]
      j = j - 1
    end
    a[j + 1] = key
  end
  sum = sum + a[SIZE / 2]
end
print(sum)
