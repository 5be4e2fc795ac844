import { cases } from './harness/index.mjs'

const v = (length) => 'v'.repeat(length)

cases`
@events

== SET's options, alone and mixed
SET k v
SET k w NX
SET k w XX GET
SET new w XX GET
SET new w nx get
SET k v NX XX
SET k v EX 10 PX 10
SET k v EX 10 EX 20
TTL k
SET k v KEEPTTL EX 1
SET k w KEEPTTL
TTL k
SET k v EX
SET k v EX 0
SET k v EX 1.5
SET k v EX 9223372036854775807
SET k v PX 9223372036854775807
SET k v PXAT 9223372036854775807
PEXPIRETIME k
SET k v EXAT 1
EXISTS k
RPUSH list a
SET list v GET
SET list v

== the older forms of SET
SETNX k 1
SETNX k 2
SETEX k 10 v
SETEX k -1 v
PSETEX k 1500 v
PTTL k
GETSET k w
TTL k
GETDEL k
GETDEL k
MSET a 1 b 2 a 3
MSET a 1 b
MSETNX b 1 c 2
MSETNX c 1 d 2 c 3
RPUSH list a
MGET a b c d e list

== GETEX
GETEX k EX 0
SET k v
GETEX k EX 0
GETEX k EX 10
GETEX k
TTL k
GETEX k PERSIST EX 1
GETEX k PERSIST
GETEX k PERSIST
GETEX k PXAT 1
EXISTS k

== counters at the edges of 64 bits
INCR n
EXPIRE n 100
INCRBY n 9223372036854775806
INCR n
TTL n
DECRBY n -9223372036854775808
SET n -9223372036854775808
DECR n
${['" 1"', '"1 "', '01', '+1', '-0', '""', '1.0', '9223372036854775808'].flatMap((text) => [`SET n ${text}`, 'INCR n', `INCRBY m ${text}`])}

== INCRBYFLOAT is 80-bit arithmetic
${[
  ['0.1', '0.2'],
  ['1e17', '1.5'],
  ['1e4000', '1e4000'],
  ['1e4932', '1e4932'],
  ['1e-17', '5e-18'],
  ['-1e-30', '0'],
  ['0x1.8p3', '0x10'],
  ['.5', '5.'],
  ['1', 'inf'],
  ['1', '-Infinity'],
  ['1', 'nan'],
  ['1', '1e5000'],
  ['1', '1e-5000'],
  ['1', '1e-4940'],
  ['1', '0e99999999999999999999'],
  ['1', '1e'],
  ['1', '" 1"'],
  ['1', '0x'],
  ['1', '.'],
  ['3', '+2E+0'],
].flatMap(([value, amount]) => [`SET f ${value}`, `INCRBYFLOAT f ${amount}`, 'OBJECT ENCODING f'])}

== ranges
SET k "Hello World"
${['0 -1', '-5 -1', '5 3', '-1 -5', '0 -100', '-100 -200', '-200 -100', '3 -100', '100 200', '0 4294967296'].map((range) => `GETRANGE k ${range}`)}
GETRANGE none 0 -1
SET n 12345
SUBSTR n 1 2
SETRANGE n 1 ""
OBJECT ENCODING n
SETRANGE n 8 x
SETRANGE none 5 ""
SETRANGE none -1 x
SETRANGE none 536870912 x
SETRANGE none 9223372036854775807 x
APPEND new 12
OBJECT ENCODING new
APPEND new ""
OBJECT ENCODING new
INCR new
STRLEN new

== where embstr ends
${[32, 33, 40, 41, 44, 45, 1024, 1025].flatMap((length) => [`SET k ${v(length)}`, 'OBJECT ENCODING k', 'EXPIRE k 9', 'OBJECT ENCODING k', 'GET k'])}

== a key longer than an entry's header can describe
SET ${v(300000)} short
APPEND ${v(300000)} er
GET ${v(300000)}

== LCS
MSET a ohmytext b mynewtext n 1234 empty ""
LCS a b
LCS a b LEN
LCS a b IDX
LCS b a IDX MINMATCHLEN 3 WITHMATCHLEN
LCS a b IDX LEN
LCS a b MINMATCHLEN
LCS a none IDX
LCS n n
LCS empty a
RPUSH list a
LCS a list
`
