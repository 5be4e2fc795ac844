// The scripts of lessons and share links: commands, with comments that say who runs them and when.
//
//   # connection 2     # clock pause     # clock resume     # clock +10s
import { parseScript, type Statement } from './shared.ts'

export type Action = { connection: number; statement: Statement } | { clock: string }

export const MOST_CONNECTIONS = 4

const DIRECTION = /^# (connection [1-4]|clock (?:pause|resume|\+\d{1,6}[smh]))$/
const UNIT_MS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000 }

export const isDirection = (line: string): boolean => DIRECTION.test(line)

/** The length of a jump such as `+10s`. */
export function jumpMs(move: string): number {
  return Number.parseInt(move, 10) * UNIT_MS[move.slice(-1)]
}

export function parsePlay(script: string): Action[] {
  const lines = script.split(/\r\n?|\n/)
  const statements = parseScript(script)
  const actions: Action[] = []
  let connection = 1
  let next = 0
  for (let index = 0; index < lines.length; index++) {
    const statement = statements[next]
    if (statement?.line === index + 1) {
      actions.push({ connection, statement })
      index += statement.text.split('\n').length - 1
      next++
    } else if (isDirection(lines[index])) {
      const [, subject, value] = lines[index].split(' ')
      if (subject === 'clock') actions.push({ clock: value })
      else connection = Number(value)
    }
  }
  return actions
}

/** Writes down what happens in a workspace, as a script. */
export class Transcript {
  private readonly lines: string[] = []
  private connection = 1

  command(connection: number, text: string): void {
    if (connection !== this.connection) this.lines.push(`# connection ${connection}`)
    this.connection = connection
    this.lines.push(text)
  }

  clock(move: string): void {
    this.lines.push(`# clock ${move}`)
  }

  toString(): string {
    return this.lines.join('\n')
  }
}
