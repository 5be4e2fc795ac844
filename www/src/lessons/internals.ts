import { type Lesson, lines } from './lesson.ts'

export const ttl: Lesson = {
  id: 'ttl',
  part: 'Under the shell',
  title: 'Why SET drops a TTL',
  teaser: 'The session that never expired.',
  intro:
    'A TTL is not part of a value. It is a deadline that Redis keeps beside the key, and some writes clear it.',
  steps: [
    {
      text: 'Stop the clock, and make two sessions that last a minute.',
      script: lines(
        '# clock pause',
        'SET session:a new EX 60',
        'SET session:b new EX 60',
        '# clock +20s',
        'TTL session:a',
      ),
      outcome: 'Twenty seconds later, both have 40 left.',
    },
    {
      text: 'Change one in place.',
      script: lines('APPEND session:a +cart', 'TTL session:a'),
      outcome:
        'Still 40. `APPEND`, `INCR` and `HSET` edit the value that is there, and never look at its deadline.',
    },
    {
      text: 'Now write it with `SET`.',
      script: lines('SET session:a paid', 'TTL session:a'),
      outcome:
        '-1 means no TTL. `SET` makes the key anew, whatever type it held, so its result never depends on what came before.',
    },
    {
      text: 'To replace the value and keep the deadline, say so.',
      script: lines('SET session:b paid KEEPTTL', 'TTL session:b'),
      outcome: 'The new value has the old 40 seconds.',
    },
    {
      text: 'Let them pass.',
      script: lines('# clock +40s', 'MGET session:a session:b'),
      outcome:
        '`session:b` expired on time. `session:a` will stay for ever, which is how caches come to leak.',
    },
  ],
}

export const commandPath: Lesson = {
  id: 'path',
  part: 'Under the shell',
  title: 'From bytes to reply',
  teaser: 'RESP, the checks, and MULTI.',
  intro:
    'Every command takes one path: parse, look up, check, then run or queue. Its errors tell you how far it got.',
  steps: [
    {
      text: 'First the parser. A client sends an array (`*`) of strings, each after its length (`$`).',
      script: lines('SET bug "Dot"', 'STRLEN bug', 'GET bug'),
      wire: true,
      outcome:
        'Lengths mean that nothing needs escaping. In a reply, the first byte is the type: `+`, `:` or `$`.',
    },
    {
      text: 'The name is looked up, and the arguments are counted. Only then does the command see its key.',
      script: lines('FLY bug', 'INCR', 'INCR bug'),
      wire: false,
      outcome: 'Three errors from three stages: the lookup, the checks, and the command itself.',
    },
    {
      text: 'After `MULTI`, a command that passes the checks is queued. A failed check spoils the transaction.',
      script: lines('MULTI', 'SET spots 7', 'INCR', 'EXEC'),
      outcome: '`EXEC` refused it all, and `spots` was never set.',
    },
    {
      text: 'But the checks never look at data, so this mistake gets into the queue.',
      script: lines('MULTI', 'SET spots 7', 'INCR bug', 'INCR spots', 'EXEC'),
      outcome: 'The other two ran. A transaction is never interrupted, but it is not rolled back either.',
    },
    {
      text: 'Last, the reply is written in the protocol of the connection. RESP3 has more types.',
      script: lines('HSET shell colour red', 'HGETALL shell', 'HELLO 3', 'HGETALL shell'),
      wire: true,
      outcome: 'The same command gave a flat array (`*2`), then a map (`%1`).',
    },
  ],
}

export const memory: Lesson = {
  id: 'memory',
  part: 'Under the shell',
  title: 'Sharing and evicting',
  teaser: 'Small integers, and a full cache.',
  intro:
    'Everything lives in memory, so Redis saves bytes where it can, and needs a plan for when they run out.',
  steps: [
    {
      text: 'The integers 0 to 9999 are made once and shared by all keys, as in Redis 7.',
      script: lines('MSET small 9999 large 10000', 'OBJECT REFCOUNT small', 'OBJECT REFCOUNT large'),
      outcome: '2147483647 marks a value that is shared, and never freed. 10000 has one owner.',
    },
    {
      text: 'Store three photos of a megabyte, a minute apart. Then use the oldest again.',
      script: lines(
        'DEL small large',
        '# clock pause',
        'SETRANGE photo:1 999999 x',
        '# clock +1m',
        'SETRANGE photo:2 999999 x',
        '# clock +1m',
        'SETRANGE photo:3 999999 x',
        '# clock +1m',
        'TOUCH photo:1',
        'OBJECT IDLETIME photo:2',
      ),
      outcome: 'Redis notes when each value was last used. `photo:2` has been idle the longest.',
    },
    {
      text: 'Set a limit that they do not fit. The default policy is `noeviction`.',
      script: lines('CONFIG SET maxmemory 3000000', 'SET spots 7', 'DBSIZE'),
      outcome: 'Nothing was lost, and reads still work, but writes are refused. That suits a database.',
    },
    {
      text: 'A cache would rather forget. `allkeys-lru` evicts what was least recently used.',
      script: lines('CONFIG SET maxmemory-policy allkeys-lru', 'SET spots 7', 'EXISTS photo:2'),
      outcome:
        '`photo:2` made room. LFU policies go by how often a key is used, and `volatile-` ones spare keys with no TTL.',
    },
    {
      text: 'Is that 7 shared?',
      script: 'OBJECT REFCOUNT spots',
      outcome:
        'No. Redis keeps the time of last use in the value, so under LRU or LFU each key needs its own.',
    },
  ],
}
