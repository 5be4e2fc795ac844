// The client alone, over a namespace that records where each command went.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { ReplyError } from 'redlet'
import { ShardedClient } from 'redlet/cloudflare'

function recording(shards, answer = () => '+OK\r\n') {
  const names = []
  const fetchFrom = (name) => async () => {
    names.push(name)
    return new Response(Buffer.from(answer(name), 'latin1'))
  }
  const namespace = { idFromName: (name) => name, get: (name) => ({ fetch: fetchFrom(name) }) }
  return { names, namespace, client: new ShardedClient(namespace, { shards }) }
}

/** What CLUSTER KEYSLOT gives in Redis 8.2.3. */
const SLOTS = [
  ['', 0],
  ['a', 15495],
  [123456789, 12739],
  ['{user1}.name', 8106],
  ['a{}{b}', 15033],
  ['a{{b}}c', 6215],
  ['a{b}{c}', 3300],
  ['}a{', 11710],
  ['{a', 10276],
  ['é🌍', 10077],
  ['x{é}', 10180],
  [Uint8Array.of(255, 0), 1023],
]

test("keys go where Redis's hash slots say", async () => {
  for (const [shards, shardOfSlot] of [
    [16_384, (slot) => slot],
    [4, (slot) => slot >> 12],
  ]) {
    const { names, client } = recording(shards)
    for (const [key] of SLOTS) await client.exec(['SET', key, 'v'])
    assert.deepEqual(
      names,
      SLOTS.map(([, slot]) => `redlet:${shardOfSlot(slot)}`),
    )
  }
})

test('replies take the form asked for, whether split or not', async () => {
  const { client } = recording(2, (name) =>
    name === 'redlet:0' ? '*1\r\n$1\r\n\xff\r\n' : '*1\r\n$1\r\nA\r\n',
  )
  assert.deepEqual(await client.exec(['MGET', 'a', 'b']), ['A', Uint8Array.of(255)])
  assert.deepEqual(await client.exec(['MGET', 'a'], { as: 'bytes' }), [Uint8Array.of(65)])
  assert.equal((await client.exec(['RENAME', 'a', 'b'], { as: 'resp' })).type, 'error')
  await assert.rejects(
    client.exec(['RENAME', 'a', 'b']),
    (error) => error instanceof ReplyError && error.code === 'CROSSSLOT',
  )
})

test("one shard's error is the error of a split command", async () => {
  const { client } = recording(2, (name) => (name === 'redlet:0' ? '-OOM full\r\n' : '+OK\r\n'))
  await assert.rejects(client.exec(['MSET', 'a', 1, 'b', 2]), /OOM full/)
})

test('a bad argument or option is named, and nothing is sent', async () => {
  const { names, namespace, client } = recording(2)
  await assert.rejects(client.batch([['PING'], ['SET', 'k', null]]), /Argument 2 of command 1/)
  await assert.rejects(client.exec([]), /starts with a name/)
  await assert.rejects(client.exec(['PING'], { shard: 2 }), /from 0 to 1/)
  assert.deepEqual([await client.batch([]), names], [[], []])
  for (const shards of [undefined, 0, 1.5, '2', 16_385]) {
    assert.throws(() => new ShardedClient(namespace, { shards }), /"shards" must be/)
  }
  assert.throws(() => new ShardedClient(undefined, { shards: 1 }), /namespace/)
})
