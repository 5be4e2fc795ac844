import { type Lesson, lines } from './lesson.ts'

export const tour: Lesson = {
  id: 'types',
  part: 'Start here',
  title: 'A tour of the types',
  teaser: 'From strings to streams.',
  intro: 'Redis is one big dictionary. Every key has a name, and a value of one of six types.',
  steps: [
    {
      text: 'A string holds any bytes. If they spell a number, Redis can count with it.',
      script: lines('SET garden "by the pond"', 'GET garden', 'INCR visitors', 'INCRBY visitors 41'),
      outcome: '`INCR` took the missing key for 0. Most commands make their key when it is not there.',
    },
    {
      text: 'A hash is a record: named fields, each of which you can read or change alone.',
      script: lines('HSET bug:1 name Dot spots 6', 'HINCRBY bug:1 spots 1', 'HGETALL bug:1'),
      outcome: 'The colon in `bug:1` is only a habit. It groups keys for people, and means nothing to Redis.',
    },
    {
      text: 'A list keeps its order, and is quick at both ends. Push on one and pop the other for a queue.',
      script: lines('RPUSH chores water weed prune', 'LPOP chores', 'LRANGE chores 0 -1'),
      outcome: 'Negative indexes count from the end, so `0 -1` is the whole list.',
    },
    {
      text: 'A set holds each member once, and can be compared with other sets.',
      script: lines('SADD sunny rose dill dill', 'SADD damp mint dill', 'SINTER sunny damp'),
      outcome: '`SADD` answered 2: the second `dill` was not new.',
    },
    {
      text: 'A sorted set gives each member a score, and keeps them ranked as the scores change.',
      script: lines(
        'ZADD eaten 31 Dot 48 Pip 12 Bea',
        'ZINCRBY eaten 40 Bea',
        'ZRANGE eaten 0 1 REV WITHSCORES',
      ),
      outcome: 'That is a leaderboard. With times for scores, it is a schedule.',
    },
    {
      text: 'A stream is a log. Each entry gets an ID made from the time, and reading does not remove it.',
      script: lines('XADD seen * bug Dot on rose', 'XADD seen * bug Pip on dill', 'XRANGE seen - + COUNT 1'),
      outcome: '`-` and `+` stand for the first and the last possible ID.',
    },
    {
      text: 'Each command works on one type, and a script can join several into one atomic step.',
      script: lines(
        'LPOP garden',
        'EVAL "',
        `local job = redis.call('LPOP', KEYS[1])`,
        `redis.call('SADD', KEYS[2], job)`,
        'return job" 2 chores done',
      ),
      outcome:
        '`garden` is no list, so it was left alone. The Lua script moved a chore from a list to a set.',
    },
  ],
}

export const together: Lesson = {
  id: 'connections',
  part: 'Start here',
  title: 'Two at once',
  teaser: 'Blocking, pub/sub and WATCH.',
  intro:
    'Redis runs one command at a time, for any number of connections. Some commands only make sense with two.',
  steps: [
    {
      text: 'A worker asks for a job. There is none, so `BLPOP` waits; 0 means for as long as it takes.',
      script: lines('# connection 2', 'BLPOP jobs 0'),
      outcome: 'Connection 2 is blocked. The engine is not: connection 1 can go on.',
    },
    {
      text: 'Now give it a job.',
      script: lines('RPUSH jobs "water the roses"', 'LLEN jobs'),
      outcome: 'The worker had it before the next command could see it, so the list is already gone.',
    },
    {
      text: 'Pub/sub stores nothing. A message reaches whoever is listening at that moment.',
      script: lines(
        'PUBLISH news "too early"',
        '# connection 2',
        'SUBSCRIBE news',
        '# connection 1',
        'PUBLISH news "aphids!"',
      ),
      outcome: '`PUBLISH` counts its listeners: 0 for the first message, which is lost, then 1.',
    },
    {
      text: '`WATCH` makes a transaction depend on a key. Here the other connection changes that key first.',
      script: lines(
        'WATCH seeds',
        '# connection 2',
        'UNSUBSCRIBE',
        'SET seeds 5',
        '# connection 1',
        'MULTI',
        'SET seeds 100',
        'EXEC',
      ),
      outcome:
        '`EXEC` gave `(nil)` and ran nothing, so `seeds` is still 5. A real client would read it again and retry.',
    },
    {
      text: '`MONITOR` shows every command that the engine runs, whoever sent it.',
      script: lines('# connection 2', 'MONITOR', '# connection 1', 'DECR seeds'),
      outcome: 'Type on connection 1 and watch it appear on 2. Stop, or Ctrl-C, ends it.',
    },
  ],
}
