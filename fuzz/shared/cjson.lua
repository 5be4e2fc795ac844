local value = cjson.decode(ARGV[1])
cjson.decode(cjson.encode(value))
return value
