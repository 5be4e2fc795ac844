// What test files and rule files import. docs/contributing.md is the guide.
import { test } from 'node:test'
import { describeDifferences, preciseDifferences } from './compare.mjs'
import { parseLines } from './lines.mjs'

/**
 * Declares a test for each `== name` section of a template, whose backslashes are left as written.
 * A case runs on Redis and on Redlet, in RESP2 and then RESP3. Interpolated arrays become lines.
 */
export function cases(template, ...values) {
  const parts = values.map((value) => (Array.isArray(value) ? value.join('\n') : value))
  const text = typeof template === 'string' ? template : String.raw(template, ...parts)
  const [preamble, ...sections] = text.split(/^\s*== /m)
  if (sections.length === 0) throw new SyntaxError('Start each case with a line "== its name"')
  for (const section of sections) {
    const [name, ...lines] = section.split('\n')
    // Lines above the first name belong to every case.
    test(name.trim(), () => agree([...preamble.split('\n'), ...lines]))
  }
}

/** Rejects, with the differences, unless both servers answer these lines alike. */
export async function agree(lines) {
  const { steps, options } = parseLines(lines)
  if (steps.length === 0) throw new SyntaxError('A case needs at least one command')
  for (const protocol of options.protocols ?? [2, 3]) {
    const found = await preciseDifferences(steps, { ...options, protocol })
    if (found.length === 0) continue
    const error = new Error(`Redlet differs from Redis in RESP${protocol}:\n${describeDifferences(found)}`)
    // The harness's own frames would only bury the lines that matter.
    error.stack = error.message
    throw error
  }
}

/** `times(3, (i) => `f${i} v`)` is 'f0 v f1 v f2 v': for long commands. */
export const times = (count, words) => Array.from({ length: count }, (_, i) => words(i)).join(' ')
