import assert from 'node:assert/strict'
import { test } from 'node:test'
import { runScript } from './helpers.mjs'

/** Runs in a process of its own, whose globals decide which codec the package uses. */
async function checkText(hidden) {
  const { strict: assert } = await import('node:assert')
  const { Buffer, isUtf8 } = await import('node:buffer')
  for (const name of hidden) delete globalThis[name]
  const db = new (await import('redlet')).Redlet()
  const edges = [
    0, 0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbb, 0xbd, 0xbf, 0xc1, 0xc2, 0xe0, 0xed, 0xef, 0xf0, 0xf4, 0xf5,
  ]
  const texts = [
    '',
    '\r\n',
    'é',
    '\u0141',
    '\u07ff\u0800',
    '😀',
    '\u{10ffff}',
    '\ufeff',
    '\ufffd',
    '\ud800',
    '\udc00\ud800',
  ]
  let checked = 0
  for (const padding of [0, 1, 11, 29, 30, 15, 16, 17, 31, 32, 33, 1000].map((length) =>
    'x'.repeat(length),
  )) {
    for (const text of texts.flatMap((text) => [text + padding, padding + text])) {
      assert.deepEqual(db.exec(['ECHO', text], { as: 'bytes' }), new Uint8Array(Buffer.from(text)))
      assert.equal(db.exec(['ECHO', text]), text.toWellFormed())
    }
  }
  for (const padding of [[], Array(40).fill(0x78)]) {
    for (const start of edges.flatMap((first) => edges.map((second) => [first, second]))) {
      for (const rest of [[], [0x80], [0xbd], [0x41], [0x80, 0x80], [0xbf, 0x41]]) {
        const bytes = Uint8Array.from([...padding, ...start, ...rest])
        assert.deepEqual(db.exec(['ECHO', bytes]), isUtf8(bytes) ? Buffer.from(bytes).toString() : bytes)
        checked++
      }
    }
  }
  console.log(checked)
}

for (const [host, hidden] of [
  ['Node', []],
  ['a host without Buffer', ['Buffer']],
  ['a host without Buffer, TextEncoder or TextDecoder', ['Buffer', 'TextEncoder', 'TextDecoder']],
]) {
  test(`text is exact, and bytes that are not UTF-8 stay bytes, in ${host}`, async () => {
    assert.equal(await runScript(`await (${checkText})(${JSON.stringify(hidden)})`), '3888')
  })
}
