// The judge must be able to say no.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Redlet } from 'redlet'
import { RespParser } from '../support/resp.mjs'
import { fuzz } from './fuzz/fuzz.mjs'
import { agree } from './harness/index.mjs'
import { formatStep, parseLines } from './harness/lines.mjs'
import * as relaxations from './harness/relaxations.mjs'

/** Plants a bug: requests to Redlet pass through `edit` until the test ends. */
function sabotage(t, edit) {
  const { connectRaw } = Redlet.prototype
  t.mock.method(Redlet.prototype, 'connectRaw', function (options) {
    const wire = connectRaw.call(this, options)
    return { ...wire, write: (bytes) => wire.write(Buffer.from(edit(bytes.toString('latin1')), 'latin1')) }
  })
}

for (const [what, lines, from, to, report] of [
  ['a reply', ['ECHO one'], 'one', 'two', /Redis: {2}"one"\n {4}Redlet: "two"/],
  ['a missing reply', ['ECHO one'], /.*one.*/s, '', /Redlet: \(nothing\)/],
  ['a surplus reply', ['ECHO one'], /one\r\n/, '$&PING\r\n', /Redlet: "one" {2}\+PONG/],
  ['a stored value', ['SELECT 9', 'SET k one'], 'one', 'two', /data> GET k/],
  ['one millisecond of a TTL', ['SET k v PX 5000'], '5000', '5001', /data> PEXPIRETIME k/],
  ['an event', ['@events', 'SET k 1', 'INCR k'], /^.*INCR.*$/s, 'SET k 2\r\n', /received by events/],
  ['a message to another client', ['b> SUBSCRIBE c', 'PUBLISH c one'], 'one', 'two', /received by b/],
]) {
  test(`the harness catches a difference in ${what}`, async (t) => {
    await agree(lines)
    sabotage(t, (request) => request.replace(from, to))
    await assert.rejects(agree(lines), report)
  })
}

test('a random failure shrinks to a few commands', async (t) => {
  sabotage(t, (request) => request.replace('\r\nDECR\r\n', '\r\nINCR\r\n'))
  for await (const { failure } of fuzz({ commands: 5000, seed: 1, groups: ['string'] })) {
    if (failure) return assert.match(failure, /^== .*\n@resp \d\nDECR \S+\n\n/)
  }
  assert.fail('the planted bug was not found')
})

test('each relaxation accepts what it names, and no more', () => {
  const parse = (text) => new RespParser().push(`${text.replaceAll(' ', '\r\n')}\r\n`)[0]
  const { fields, shape } = relaxations
  for (const [relaxation, real, accepted, refused] of [
    [relaxations.unordered, '*2 :1 :2', '*2 :2 :1', '~2 :2 :1'],
    [relaxations.unorderedPairs, '*4 :1 :2 :3 :4', '*4 :3 :4 :1 :2', '*4 :1 :4 :3 :2'],
    [relaxations.unorderedDeep, '*2 :0 *2 :1 :2', '*2 *2 :2 :1 :0', '*2 :1 *2 :0 :2'],
    [relaxations.approximate, '*1 ,1', '*1 ,1.0000000000001', '*1 ,1.0001'],
    [shape, '*2 :1 +a', '*2 :2 +b', '*1 :1'],
    [relaxations.typeOnly, '*2 :1 :2', '*0', '*-1'],
    [relaxations.anything, ':1', '_', '-ERR'],
    [fields({ id: shape }), '%2 +id :1 +n :1', '%2 +id :2 +n :1', '%2 +id :1 +n :2'],
  ]) {
    assert.deepEqual(
      [accepted, refused].map((ours) => relaxation(parse(ours), parse(real))),
      [true, false],
      real,
    )
    assert.equal(relaxation(parse('-ERR_a'), parse('-ERR_b')), false)
  }
})

test('a printed step reads back as itself', () => {
  const everyByte = String.fromCharCode(...Array(256).keys())
  const step = { client: 'b', words: ['SET', '', everyByte, "'", '@close', '~shape'] }
  const [{ client, words }] = parseLines([formatStep(step)]).steps
  assert.deepEqual({ client, words }, step)
})
