import { type Lesson, lines } from './lesson.ts'

export const lazyFree: Lesson = {
  id: 'rename',
  part: 'Under the shell',
  title: 'The cost of RENAME',
  teaser: 'A hidden delete, and lazy freeing.',
  intro:
    'While one command runs, all others wait. One that takes 3 ms or more shows its time, so watch the right-hand edge.',
  isTimed: true,
  steps: [
    {
      text: 'Make two hashes of half a million fields.',
      script: lines(
        `EVAL "for i = 1, 500000 do redis.call('HSET', KEYS[1], i, i) end" 1 big`,
        'COPY big twin',
        'HLEN twin',
      ),
      outcome: 'See the memory climb. Every field is an allocation of its own.',
    },
    {
      text: 'Rename one of them.',
      script: 'RENAME big huge',
      outcome: 'No time at all. The value stayed where it was, and only the name changed.',
    },
    {
      text: 'Now rename a tiny key over it, with lazy freeing off, as it is by default in Redis.',
      script: lines('CONFIG SET lazyfree-lazy-server-del no', 'SET tiny 1', 'RENAME tiny huge'),
      outcome:
        'The same command was slow. It had to delete the old `huge`, and free each field before it replied.',
    },
    {
      text: 'Do the same to the twin, with lazy freeing on, as it is by default in Redlet.',
      script: lines('CONFIG SET lazyfree-lazy-server-del yes', 'SET tiny 1', 'RENAME tiny twin'),
      outcome:
        'The reply came first. The old value waited in Pending frees, and memory fell afterwards. Redis frees on another thread; Redlet, in slices between commands.',
    },
  ],
}

export const keysAndScan: Lesson = {
  id: 'scan',
  part: 'Under the shell',
  title: 'A million keys',
  teaser: 'KEYS, SCAN and FLUSHALL.',
  intro: 'Some commands touch every key. With ten keys nobody notices, so let us have more.',
  isTimed: true,
  steps: [
    {
      text: 'Fill the database.',
      script: lines('DEBUG POPULATE 1000000', 'DBSIZE'),
      outcome:
        '`DBSIZE` is instant, since Redis keeps the count. Only a command of 3 ms or more shows its time.',
    },
    {
      text: '`KEYS` tries its pattern on every name, however few match.',
      script: 'KEYS key:99999?',
      outcome: 'Ten matches took a million tries, and no other client was served meanwhile.',
    },
    {
      text: '`SCAN` looks at a few keys, and gives a cursor. Read nothing into its number: hand it back to go on.',
      script: lines(
        'SCAN 0 MATCH key:99999? COUNT 5',
        'SCAN 999995 MATCH key:99999? COUNT 5',
        'SCAN 999990 MATCH key:99999? COUNT 5',
      ),
      outcome:
        'The whole walk is no shorter, but others get their turn. An empty page is not the end: only a cursor of 0 is.',
    },
    {
      text: 'Deleting everything has the same problem.',
      script: 'FLUSHALL SYNC',
      outcome: 'It freed a million keys before it replied.',
    },
    {
      text: 'Fill it again, and flush with `ASYNC`.',
      script: lines('DEBUG POPULATE 1000000', 'FLUSHALL ASYNC', 'DBSIZE'),
      outcome: 'An empty table took the place of the full one at once. Watch Pending frees and Memory drain.',
    },
  ],
}
