pcall(cmsgpack.unpack_one, ARGV[1], #ARGV[1] % 4)
pcall(cmsgpack.unpack_limit, ARGV[1], 2, 1)
local values = { cmsgpack.unpack(ARGV[1]) }
cmsgpack.unpack(cmsgpack.pack(values))
return values
