// The language and its libraries. LUA_ROUNDS=50 makes the random part a long run.
import { readFileSync } from 'node:fs'
import { test } from 'node:test'
import { Random } from './fuzz/random.mjs'
import { agreeOnChunks } from './lua/compare.mjs'
import { LIBRARY_CALLS } from './lua/library-calls.mjs'
import { damagedProgram, program } from './lua/programs.mjs'

const ROUNDS = Number(process.env.LUA_ROUNDS ?? 1)
const CHUNKS_A_ROUND = 200

// The file has one chunk a line, with a mark where the chunk itself has a line break.
const written = readFileSync(new URL('lua/language.txt', import.meta.url), 'utf8')
for (const section of written.split(/^== /m).slice(1)) {
  const [name, ...lines] = section.trim().split('\n')
  test(name, () => agreeOnChunks(lines.map((line) => line.replaceAll('⏎', '\n'))))
}

const GENERATORS = { programs: program, 'syntax errors': damagedProgram, ...LIBRARY_CALLS }
for (const [name, generate] of Object.entries(GENERATORS)) {
  test(`random ${name}`, async () => {
    for (let round = 0; round < ROUNDS; round++) {
      const random = new Random(round)
      await agreeOnChunks(Array.from({ length: CHUNKS_A_ROUND }, () => generate(random)))
    }
  })
}
