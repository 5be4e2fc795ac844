// Commands that come in a request, with no connection of their own.

import type { Redlet } from './redlet.ts'
import type { Word } from './resp-writer.ts'
import type { ConnectOptions, RespNode } from './types.ts'
import { readText } from './utf8.ts'

/** A command, or the text of the error that it gets instead of running. */
export type Step = readonly Word[] | string

/** These change how replies come, or end more than the request. */
const NEEDS_A_CONNECTION = /^(HELLO|[PS]?(UN)?SUBSCRIBE|MONITOR|QUIT|SHUTDOWN)$/
const LONGEST_NAME = 32
/** Takes a refused command's place, so that a transaction around it is discarded. */
const UNKNOWN_COMMAND = ['']

export const errorNode = (value: string): RespNode => ({ type: 'error', value })

export const textOf = (word: Word): string =>
  typeof word === 'string' ? word : readText(word, 0, word.length)

/** A command's name or an option, in upper case. */
export const keyword = (word: Word = ''): string =>
  word.length > LONGEST_NAME ? '' : textOf(word).toUpperCase()

function admit(step: Step): Step {
  if (typeof step === 'string') return step
  const name = keyword(step[0])
  const silences = name === 'CLIENT' && keyword(step[1]) === 'REPLY'
  if (!silences && !NEEDS_A_CONNECTION.test(name)) return step
  return `ERR ${name}${silences ? ' REPLY' : ''} needs a lasting connection, and cannot be sent in a request`
}

/** Runs steps on a new client, so that nothing they select, queue or log in to outlasts them. */
export function runOneOff(db: Redlet, steps: readonly Step[], options?: ConnectOptions): RespNode[] {
  const admitted = steps.map(admit)
  const commands = admitted.map((step) => (typeof step === 'string' ? UNKNOWN_COMMAND : step))
  const connection = db.connect({ ...options, trusted: true })
  try {
    const replies = connection.batch(commands, { as: 'resp' })
    return admitted.map((step, i) =>
      typeof step === 'string' ? errorNode(step) : (replies[i] ?? errorNode('ERR the client was killed')),
    )
  } finally {
    connection.close()
  }
}
