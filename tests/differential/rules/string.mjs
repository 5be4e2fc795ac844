// Under a key this long, whether a TTL turns `embstr` into `raw` rests on the slack in Redis's allocation.
const isBorderline = ([, key = '']) => key.length >= 32 && key.length <= 41

export default {
  groups: ['string'],
  keys: ['str1', 'str2', 'str3', 'num'],
  seeds: ['SET str1 hello', 'SET str2 "" EX 100', 'SET num 10'],
  // Or a far SETRANGE or SETBIT would take 512 MB on each side.
  setup: ['CONFIG SET proto-max-bulk-len 1048576'],
  exclude: { set: isBorderline, setex: isBorderline, psetex: isBorderline },
}
