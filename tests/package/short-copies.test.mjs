// The build replaces two wasm instructions with functions of its own, which must do just the same.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import binaryen from 'binaryen'
import { speedUpShortCopies } from '../../scripts/build/short-copies.mjs'

const forward = (name) =>
  `(func (export "${name}") (param i32 i32 i32) (memory.${name} (local.get 0) (local.get 1) (local.get 2)))`
const source = binaryen.parseText(
  `(module (memory (export "memory") 1) ${forward('copy')} ${forward('fill')})`,
)
source.setFeatures(binaryen.Features.BulkMemory | binaryen.Features.BulkMemoryOpt)
speedUpShortCopies(source)

const { exports } = new WebAssembly.Instance(new WebAssembly.Module(source.emitBinary()))
const memory = new Uint8Array(exports.memory.buffer, 0, 256)
const pattern = Uint8Array.from(memory, (_, i) => i)

test('copies of each length and overlap match copyWithin', () => {
  for (let length = 0; length <= 80; length++) {
    for (let target = 0; target <= 170; target++) {
      memory.set(pattern)
      exports.copy(target, 85, length)
      assert.deepEqual(memory, pattern.slice().copyWithin(target, 85, 85 + length))
    }
  }
})

test('fills of each length match fill, and use only the low byte', () => {
  for (let length = 0; length <= 80; length++) {
    memory.set(pattern)
    exports.fill(3, 0x1fe, length)
    assert.deepEqual(memory, pattern.slice().fill(0xfe, 3, 3 + length))
  }
})
