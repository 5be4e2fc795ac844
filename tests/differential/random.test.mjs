import assert from 'node:assert/strict'
import { test } from 'node:test'
import { fuzz } from './fuzz/fuzz.mjs'
import { families } from './harness/rules.mjs'

async function agreeOn(run) {
  for await (const { failure } of fuzz({ seed: 1, ...run })) assert.ok(!failure, failure)
}

for (const { name } of families) {
  test(`random ${name} commands`, () => agreeOn({ groups: [name], commands: 2000 }))
}

test('random commands of every family together', () => agreeOn({ commands: 10_000 }))
