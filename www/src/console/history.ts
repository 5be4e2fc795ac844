import { recall, remember } from '../preferences.ts'

const MOST_LINES = 200
const LONGEST_LINE = 4000
const SECRET = /\b(?:auth|setuser|requirepass|masterauth)\b/i

const stored = recall('history')
const lines = Array.isArray(stored) ? stored.map(String) : []

/** Whether a command may hold a password, and so is neither stored nor shared. */
export const isSecret = (text: string): boolean => SECRET.test(text)

/** One prompt's place in the history, which all prompts share. */
export class History {
  /** How many lines back it is. */
  private depth = 0
  private draft = ''

  add(text: string): void {
    this.depth = 0
    if (text === lines.at(-1)) return
    if (lines.push(text) > MOST_LINES) lines.shift()
    remember(
      'history',
      lines.filter((line) => line.length <= LONGEST_LINE && !isSecret(line)),
    )
  }

  /** The line `steps` further back than `current`, if there is one. */
  move(steps: number, current: string): string | undefined {
    const depth = this.depth + steps
    if (depth < 0 || depth > lines.length) return undefined
    if (this.depth === 0) this.draft = current
    this.depth = depth
    return depth === 0 ? this.draft : lines.at(-depth)
  }
}
