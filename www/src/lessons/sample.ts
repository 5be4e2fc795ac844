export const SAMPLE = `SET forecast "sunny, with aphids" EX 600
HSET bug:7 name "seven-spot" family Coccinellidae spots 7
RPUSH chores water weed prune harvest
SADD plants rose fennel nettle dill
ZADD spots 2 two-spot 7 seven-spot 14 cream-spot 22 lemon
XADD sightings * on rose count 3`
