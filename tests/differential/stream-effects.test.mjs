import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Redlet } from 'redlet'
import { contents } from '../support/contents.mjs'
import { Generator } from './fuzz/generate.mjs'
import { Random } from './fuzz/random.mjs'
import { START } from './harness/stopped-clock.mjs'

const SEQUENCES = Number(process.env.SEQUENCES ?? 20)

for (const group of ['stream', 'bitmap', 'hyperloglog']) {
  test(`the effects of random ${group} commands replay later to the same data`, () => {
    const generator = new Generator({ groups: [group] })
    for (let seed = 0; seed < SEQUENCES; seed++) {
      let now = START
      const source = new Redlet({ clock: { now: () => now }, tick: 'manual' })
      const effects = []
      source.onWrite((commands) => effects.push(...commands))
      for (const { words } of generator.sequence(new Random(seed), 150)) {
        if (!words || /subscribe/i.test(words[0])) continue
        now += 7
        source.batch([words.map((word) => Buffer.from(word, 'latin1'))])
      }
      source.batch([['EXEC']])
      now += 1000
      const [, sparseBytes] = source.exec(['CONFIG', 'GET', 'hll-sparse-max-bytes'])
      const config = { 'hll-sparse-max-bytes': sparseBytes }
      const copy = new Redlet({ clock: { now: () => now }, tick: 'manual', config })
      for (const command of effects) copy.exec(command)
      assert.deepEqual(contents(copy), contents(source), `seed ${seed}`)
    }
  })
}
