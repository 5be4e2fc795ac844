// Which keys a command names. An empty engine is asked, so that commands stay declared in one place.

import { keyword, textOf } from '../one-off.ts'
import { Redlet } from '../redlet.ts'
import type { Word } from '../resp-writer.ts'
import { hashedPart } from './slots.ts'

let oracle: Redlet | undefined

/** `'unbounded'`: it may touch keys anywhere. `'invalid'`: any engine will refuse it. */
export function keysOf(command: readonly Word[]): Word[] | 'unbounded' | 'invalid' {
  oracle ??= new Redlet({ tick: 'manual' })
  const reply = oracle.exec(['COMMAND', 'GETKEYS', ...command], { as: 'resp' })
  if (reply.type !== 'array')
    return String(reply.value).includes('no key arguments') ? 'unbounded' : 'invalid'
  const patterns = keyword(command[0]).startsWith('SORT') ? sortPatterns(command) : []
  if (reply.value.length === 0 || !patterns.every(staysInOneSlot)) return 'unbounded'
  return [...reply.value.map((key) => key.value as Uint8Array), ...patterns]
}

/** The BY and GET patterns through which SORT reads other keys. */
function sortPatterns(command: readonly Word[]): Word[] {
  const patterns: Word[] = []
  for (let i = 2; i + 1 < command.length; i++) {
    const option = keyword(command[i])
    if (option === 'STORE') i++
    else if (option === 'BY' || option === 'GET') patterns.push(command[++i] as Word)
  }
  return patterns.filter((pattern) => textOf(pattern).includes('*'))
}

/** Whether a hash tag is complete before the `*`. */
function staysInOneSlot(pattern: Word): boolean {
  const text = textOf(pattern)
  const fixed = text.slice(0, text.indexOf('*'))
  return textOf(hashedPart(fixed)) !== fixed
}
