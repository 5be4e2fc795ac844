// Where Redlet differs from Redis 8.2.3 on purpose.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Redlet } from 'redlet'

function streamWithGroup() {
  const db = new Redlet({ tick: 'manual' })
  db.exec(['XADD', 's', 1, 'f', 'v'])
  db.exec(['XGROUP', 'CREATE', 's', 'g', 0])
  return db
}

test('ACKED keeps nothing for a group that was destroyed', () => {
  const db = streamWithGroup()
  db.exec(['XGROUP', 'CREATE', 's', 'done', '$'])
  assert.deepEqual(db.exec(['XDELEX', 's', 'ACKED', 'IDS', 1, 1]), [2])
  db.exec(['XGROUP', 'DESTROY', 's', 'g'])
  assert.deepEqual(db.exec(['XDELEX', 's', 'ACKED', 'IDS', 1, 1]), [1])
})

test('XAUTOCLAIM takes a COUNT that no memory could hold', () => {
  const db = streamWithGroup()
  db.exec(['XREADGROUP', 'GROUP', 'g', 'a', 'STREAMS', 's', '>'])
  const reply = db.exec(['XAUTOCLAIM', 's', 'g', 'b', 0, 0, 'COUNT', 2n ** 58n, 'JUSTID'])
  assert.deepEqual(reply, ['0-0', ['1-0'], []])
})

test('a BITFIELD index whose offset overflows is refused', () => {
  const db = new Redlet({ tick: 'manual' })
  assert.throws(() => db.exec(['BITFIELD', 'b', 'SET', 'u8', `#${2n ** 61n}`, 1]), /bit offset/)
  assert.equal(db.exec(['EXISTS', 'b']), 0)
})
